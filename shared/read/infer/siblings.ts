import { joined } from '../../table/stack.ts';
import { fold } from '../../table/words.ts';
import { DOUBTFUL } from '../arithmetic/chance.ts';
import { Figures } from '../arithmetic/figures.ts';
import { findSums } from '../arithmetic/sums.ts';
import { type CellColumns, type Draft, isTotalOf } from '../draft.ts';
import { textAt } from '../entries.ts';
import { floatsOf } from './labels/figures-along.ts';

// Tables with the same codes and other figures, such as sheets for women, men and persons, are one table of one more dimension.

type Table = Draft<CellColumns>;

/** Some tables, by their places in the job, and whether one of them is the sum of others. */
export interface Siblings {
  readonly members: readonly number[];
  readonly addUp: boolean;
}

const codesOf = ({ axes }: Table): string[][] => axes.map(({ columns }) => columns[columns.length - 1].texts.map(fold));

/** Whether each dimension of one table has mostly the codes of one of the other's. */
function haveSameCodes(a: Table, b: Table): boolean {
  const theirs = codesOf(b).map((codes) => new Set(codes));
  const isShared = (codes: string[]): boolean =>
    theirs.some((other) => 2 * codes.filter((code) => other.has(code)).length > Math.max(codes.length, other.size));
  return a.axes.length === b.axes.length && codesOf(a).every(isShared);
}

/** The tables' figures, with each table as a line and each cell as a context. */
function figuresOf(tables: readonly Table[], names: readonly string[]): Figures {
  const cells = new Map<string, number>();
  const contexts = tables.map(({ axes, entries }) =>
    new Int32Array(entries).map((_, entry) => {
      const codes = axes.flatMap(({ spec, columns }) =>
        columns.map((column) => textAt(column, entry)).filter((code) => !isTotalOf(spec, code)),
      );
      const key = codes.sort().join('\n').toLowerCase();
      return cells.get(key) ?? cells.set(key, cells.size).size - 1;
    }),
  );
  const floats = tables.map(({ variables }) => floatsOf(variables[0].body.value));
  const lineOf = joined(contexts.map((own, line) => own.map(() => line)));
  const lines = names.map((label) => ({ label, indent: 0 }));
  const unit = Math.max(...floats.map((own) => own.unit));
  return new Figures(lineOf, lines, joined(contexts), { values: joined(floats.map(({ values }) => values)), unit });
}

export function findSiblings(tables: readonly Table[], names: readonly string[]): Siblings[] {
  const groups: number[][] = [];
  for (const [at, table] of tables.entries())
    if (!groups.find(([first]) => haveSameCodes(tables[first], table))?.push(at)) groups.push([at]);
  return groups.flatMap((members) => {
    if (members.length < 2) return [];
    const figures = figuresOf(
      members.map((at) => tables[at]),
      members.map((at) => names[at]),
    );
    // Tables that agree in most cells are one table twice, and are linked as such.
    const agreesWithFirst = (_: number, line: number): boolean => {
      const { tested, failing } = figures.testSum(0, [line]);
      return 2 * failing <= tested;
    };
    if (members.every(agreesWithFirst)) return [];
    return [{ members, addUp: members.length > 2 && findSums(figures).logOdds >= DOUBTFUL }];
  });
}
