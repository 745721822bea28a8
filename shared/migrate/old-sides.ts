import type { CellValue } from '../memory/cell-history.ts';
import { cellIdentity } from '../memory/cell-identity.ts';
import { ColumnBuilder, type FileColumn } from '../memory/cells-file.ts';
import { hashedName } from '../memory/code-names.ts';
import type { Figures } from '../memory/figures.ts';
import type { Secret } from '../memory/secret.ts';
import { INDEX_COLUMN } from '../table/table.ts';

// An old ledger has the sides of all its job's releases, and `cells.csv` has the values of only the latest. The sides that
// the file does not show are migrated as cells with no true value.

/** The cells that moved each way: by their identities in format version 1, and by hashes of those in version 2. */
export type SideList = readonly { readonly variable: string; readonly down: string[]; readonly up: string[] }[];

interface Lists {
  readonly earlier: SideList;
  readonly latest: SideList;
}

/** Cells, and what an old table made of each. */
export interface OldValues {
  readonly figures: Figures;
  valueAt(cell: number, table: number): CellValue | undefined;
}

export const sensitiveIn = ({ statuses }: FileColumn): number[] =>
  [...statuses.keys()].filter((cell) => statuses[cell] === 'sensitive');

const variablesOf = ({ earlier, latest }: Lists): string[] => [
  ...new Set([...earlier, ...latest].map((one) => one.variable)),
];

function sideMap(list: SideList, variable: string): Map<string, number> {
  const own = list.filter((one) => one.variable === variable);
  return new Map(
    own.flatMap(({ down, up }) => [
      ...down.map((name) => [name, -1] as const),
      ...up.map((name) => [name, 1] as const),
    ]),
  );
}

function shownIn(file: readonly FileColumn[] | undefined, variable: string): Set<string> {
  const column = file?.find((one) => one.variable === variable);
  return new Set(column && sensitiveIn(column).map((cell) => cellIdentity(column, cell)));
}

function sidesOf(
  cells: Figures,
  variable: string,
  side: (identity: string) => [number, boolean] | undefined,
): OldValues {
  return {
    figures: { ...cells, variable, values: new Float64Array(cells.size).fill(Number.NaN) },
    valueAt(cell, table) {
      const [change, isUnmatched] = side(cellIdentity(cells, cell)) ?? [];
      return change ? { change, sensitive: true, draw: 0, table, isUnmatched } : undefined;
    },
  };
}

/** Format version 1 recorded no cells, so each side that the file does not account for is of an unmatched table. */
export function sidesByName(lists: Lists, file: readonly FileColumn[] | undefined): OldValues[] {
  return variablesOf(lists).map((variable) => {
    const shown = shownIn(file, variable);
    const latest = [...sideMap(lists.latest, variable)].filter(([identity]) => !shown.has(identity));
    const sides = new Map([...sideMap(lists.earlier, variable), ...latest]);
    return sidesOf(cellsNamed([...sides.keys()]), variable, (identity) => [sides.get(identity) ?? 0, true]);
  });
}

/** `known` are the cells to look for. If the job `wasVersion1`, its earlier sides may be of an unmatched table. */
export function sidesByHash(
  secret: Secret,
  lists: Lists,
  known: Figures,
  file: readonly FileColumn[] | undefined,
  wasVersion1: boolean,
): OldValues[] {
  if (file && lists.earlier.length === 0) return [];
  return variablesOf(lists).map((variable) => {
    const shown = shownIn(file, variable);
    const [earlier, latest] = [lists.earlier, lists.latest].map((list) => sideMap(list, variable));
    return sidesOf(known, variable, (identity) => {
      const name = hashedName(secret, identity);
      const isUnmatched = wasVersion1 && earlier.has(name);
      return isUnmatched || !shown.has(identity)
        ? [latest.get(name) ?? earlier.get(name) ?? 0, isUnmatched]
        : undefined;
    });
  });
}

/** The cells that have these identities. For a JJ problem, those are all its cells up to the last one named. */
function cellsNamed(identities: readonly string[]): Figures {
  const labelled = identities.map((identity) => {
    const labels = identity.split('\u001e').filter(Boolean);
    return new Map(labels.map((label) => label.split('\u001f') as [string, string]));
  });
  const names = [...new Set(labelled.flatMap((labels) => [...labels.keys()]))];
  const indexes = labelled.map((labels) => Number(labels.get(INDEX_COLUMN)));
  const builder = new ColumnBuilder(names.length > 0 ? names : ['']);
  const isJj = names.join() === INDEX_COLUMN && indexes.every((index) => Number.isInteger(index));
  const rows = isJj
    ? Array.from({ length: 1 + indexes.reduce((a, b) => Math.max(a, b)) }, (_, cell) => [String(cell)])
    : labelled.map((labels) => (names.length > 0 ? names : ['']).map((name) => labels.get(name) ?? ''));
  for (const codes of rows) builder.add(codes, 0, 0, 'other');
  const cells = builder.build('');
  return { ...cells, dimensions: cells.dimensions.map((one) => ({ ...one, total: one.codes.indexOf('') })) };
}
