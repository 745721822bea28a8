import { openCsv } from '../../files/csv.ts';
import { extent, filled, type Grid } from '../../files/grid.ts';
import type { TextFile } from '../../files/text-file.ts';
import { extensionOf } from '../../storage/keys.ts';
import { fail } from '../../table/fault-list.ts';
import { checkCells, checkLimit } from '../../table/limits.ts';
import { fold, quote, tidy } from '../../table/words.ts';
import type { Context } from './dimensions.ts';

const CODE_HEADERS = ['code', 'child', 'id'];
const PARENT_HEADERS = ['parent', 'parent_code', 'parent code', 'parentcode', 'parent_id'];

/** A hierarchy as one file states it. */
export interface HierarchyFile {
  readonly file: string;
  /** In the file's order. A code at the top has the parent `''`. */
  readonly parents: Map<string, string>;
  /** Whether the file gives each code's parent, and so is likely to name the grand total too. */
  readonly namesParents: boolean;
}

class HierarchyBuilder {
  readonly parents = new Map<string, string>();
  readonly #lines = new Map<string, number>();
  readonly #file: string;
  readonly #context: Context;

  constructor(file: string, context: Context) {
    this.#file = file;
    this.#context = context;
  }

  fault(line: number | undefined, problem: string, fix: string, detail: string): void {
    this.#context.faults.add({ file: this.#file, place: `line ${line}`, problem, fix, detail });
  }

  add(code: string, parent: string, line: number): void {
    const earlier = this.parents.get(code);
    if (earlier === undefined) {
      checkCells(this.parents.set(code, parent).size, this.#context.onCellsRead, this.#file);
      this.#lines.set(code, line);
    } else if (earlier !== parent) {
      this.fault(
        line,
        `A code has another parent here than on line ${this.#lines.get(code)}, or stands in a cycle under itself.`,
        'Give each code one parent. Put overlapping subtotals in a second hierarchy file. A file of parents needs the header code,parent.',
        `${quote(code)} is under ${quote(parent || 'the top')} and under ${quote(earlier || 'the top')}`,
      );
    }
  }

  /** Adds a code at `depth`. `path` holds the previous code and its ancestors, and is updated for this one. */
  addAtDepth(path: string[], depth: number, code: string, line: number, lead: string): void {
    checkLimit('hierarchyDepth', depth + 1, this.#file, `line ${line}`);
    if (depth > path.length) {
      const problem = 'A code is more than one level deeper than the code before it.';
      this.fault(line, problem, `Remove a ${lead}.`, quote(code));
      return;
    }
    path.length = depth;
    if (code !== path.at(-1)) this.add(code, path.at(-1) ?? '', line);
    path.push(code);
  }

  /** Coarse to fine. A level that is blank, or that repeats the one before, is one that the branch does not have. */
  addPath(levels: readonly string[], line: number): void {
    const path = levels.filter(Boolean).filter((code, at, all) => code !== all[at - 1]);
    checkLimit('hierarchyDepth', path.length, this.#file, `line ${line}`);
    for (const [at, code] of path.entries()) this.add(code, path[at - 1] ?? '', line);
  }

  /** A parent that has no row of its own is at the top, unless the file marks its top codes. */
  settleParents(isTotal: (code: string) => boolean): void {
    const marksTops = [...this.parents.values()].some((parent) => parent === '' || isTotal(parent));
    for (const [code, parent] of [...this.parents]) {
      if (parent === '' || this.parents.has(parent)) continue;
      if (marksTops && !isTotal(parent)) {
        const line = this.#lines.get(code);
        this.fault(line, 'A parent is not listed as a code.', 'Correct it, or give it a row.', quote(parent));
      }
      this.parents.set(parent, '');
    }
  }
}

async function readIndented(text: TextFile, lead: string, builder: HierarchyBuilder): Promise<void> {
  const path: string[] = [];
  await text.eachLine((written, line) => {
    let rest = lead.trim() === '' ? written : written.trimStart();
    let depth = 0;
    for (; rest.startsWith(lead); depth++) rest = rest.slice(lead.length);
    const code = tidy(rest).replace(/^"\s*(.*?)\s*"$/, '$1');
    if (code !== '') builder.addAtDepth(path, depth, code, line, lead);
  });
}

/** R's sdcHierarchies writes `level,name`, with one `@` for the root and one more for each depth. */
async function readDepths(grid: Grid, column: number, builder: HierarchyBuilder): Promise<HierarchyFile> {
  const path: string[] = [];
  await grid.scan((fields, line) => {
    const depth = /^@+$/.exec(tidy(fields[column] ?? ''))?.[0].length;
    if (depth) builder.addAtDepth(path, depth - 1, tidy(fields[column + 1] ?? fields[column - 1]), line, '@');
  });
  return { file: grid.file, parents: builder.parents, namesParents: true };
}

/** Reads a `.hrc` file, a CSV of `level,name` or of `code,parent`, or a CSV of levels. `isUsed` tells the data's codes from a header. */
export async function readHierarchy(
  text: TextFile,
  codes: { lead?: string; isUsed(code: string): boolean; isTotal(code: string): boolean },
  context: Context,
): Promise<HierarchyFile> {
  const builder = new HierarchyBuilder(text.name, context);
  let namesParents = false;
  if (codes.lead || extensionOf(text.name) === 'hrc') await readIndented(text, codes.lead || '@', builder);
  else {
    const grid = await openCsv(text, PARENT_HEADERS);
    const body = grid.head.slice(1);
    const holdsDepths = (column: number): boolean => body.every(({ fields }) => /^\s*@+\s*$/.test(fields[column]));
    const depths = body.at(-1)?.fields.findIndex((_, column) => holdsDepths(column)) ?? -1;
    if (depths >= 0) return readDepths(grid, depths, builder);
    const first = grid.head.find(({ fields }) => filled(fields) > 1) ?? grid.head.at(0);
    const names = first?.fields.map(fold) ?? [];
    const parent = names.findIndex((name) => PARENT_HEADERS.includes(name));
    const named = names.findIndex((name) => CODE_HEADERS.includes(name));
    const code = named >= 0 ? named : Number(parent === 0);
    namesParents = parent >= 0;
    const hasHeader = namesParents || !first?.fields.some(codes.isUsed);
    await grid.scan((fields, line) => {
      if ((hasHeader && line <= (first?.line ?? 0)) || extent(fields) === 0) return;
      if (!namesParents) return builder.addPath(fields.map(tidy), line);
      const [own, above] = [tidy(fields[code] ?? ''), tidy(fields[parent] ?? '')];
      if (own === '') builder.fault(line, 'The row has no code.', 'Give it one, or remove it.', quote(above));
      else builder.add(own, own === above && codes.isTotal(own) ? '' : above, line);
    });
    builder.settleParents(codes.isTotal);
  }
  if (builder.parents.size === 0)
    fail('bad-input', { file: text.name, problem: 'The hierarchy has no codes.', fix: 'List them.' });
  return { file: text.name, parents: builder.parents, namesParents };
}
