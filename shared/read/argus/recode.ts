import type { TextFile } from '../../files/text-file.ts';
import { fail } from '../../table/fault-list.ts';
import { quote } from '../../table/words.ts';

/** How a batch file recodes one dimension of one table: by cutting its hierarchy, or by grouping its codes anew. */
export interface Recode {
  readonly file: string;
  readonly depth?: number;
  readonly codes?: readonly string[];
  /** A code's group, or the code itself if the file does not mention it. */
  groupOf?(code: string): string;
}

/** tau-Argus pads codes on the left before it compares them, so 9 comes before 10. */
const isAtMost = (a: string, b: string): boolean => a.padStart(b.length) <= b.padStart(a.length);

/** Reads a `.grc` file: `<TREERECODE>` and the codes to stop at, or lines such as `1: 1-4, 7, 9-`. */
export async function readRecode(text: TextFile): Promise<Recode> {
  const file = text.name;
  const codes: string[] = [];
  const ranges: { group: string; from: string; to: string }[] = [];
  let isTree = false;
  await text.eachLine((written, line) => {
    const own = written.trim();
    isTree ||= /^<TREERECODE>/i.test(own);
    if (own === '' || /^(\/\/|<(TREERECODE|MISSING|CODELIST)>)/i.test(own)) return;
    const plain = (code: string): string =>
      code
        .trim()
        .replace(/^"(.*)"$/, '$1')
        .trim();
    if (isTree) return void codes.push(plain(own));
    const [, group = '', list = ''] = /^([^:]+):(.+)$/.exec(own) ?? [];
    for (const item of list.split(',')) {
      const [from, to = from, ...more] = (/^\s*"[^"]*"\s*$/.test(item) ? [item] : item.split('-')).map(plain);
      if (more.length > 0 || from + to === '') {
        const fix = 'Write a new code, a colon and its old codes or ranges, as in 1: 1-4, 7, 9-.';
        fail('bad-input', {
          file,
          place: `line ${line}`,
          problem: 'The recoding cannot be read.',
          fix,
          detail: quote(own),
        });
      }
      ranges.push({ group: plain(group), from, to });
    }
  });
  if (isTree) return { file, codes };
  return {
    file,
    groupOf(code) {
      const own = ranges.filter(
        ({ from, to }) => (from === '' || isAtMost(from, code)) && (to === '' || isAtMost(code, to)),
      );
      const isAmbiguous =
        own.length === 0 ? ranges.some(({ group }) => group === code) : own.some(({ group }) => group !== own[0].group);
      if (isAmbiguous) {
        const problem =
          own.length > 0 ? 'A code is in two groups.' : 'A code is in no group, and a group has its name.';
        fail('bad-input', { file, problem, fix: 'Put each code in one group.', detail: quote(code) });
      }
      return own[0]?.group ?? code;
    },
  };
}
