import type { CellValue } from '../memory/cell-history.ts';
import { cellIdentity } from '../memory/cell-identity.ts';
import { ColumnBuilder, type FileColumn } from '../memory/cells-file.ts';
import { hashedName } from '../memory/code-names.ts';
import type { Figures } from '../memory/figures.ts';
import type { Secret } from '../memory/secret.ts';
import { INDEX_COLUMN, Status, sensitiveCellsOf } from '../table/table.ts';

// An old ledger has the sides of all its job's releases, and `cells.csv` has the values of only the latest. The sides that
// the file does not show are migrated as cells with no true value.

/** The cells that moved each way: by their identities in format version 1, and by hashes of those in version 2. */
export type SideList = readonly { readonly variable: string; readonly down: string[]; readonly up: string[] }[];

/** What an old ledger says of one value column: -1 or 1 under each cell's name. */
interface ColumnSides {
  readonly variable: string;
  readonly earlier: ReadonlyMap<string, number>;
  readonly latest: ReadonlyMap<string, number>;
  /** The identities of the sensitive cells in `cells.csv`. */
  readonly shown: ReadonlySet<string>;
}

/** Some cells, and how an old table published each of them. */
export interface OldValues {
  readonly figures: Figures;
  valueAt(cell: number, table: number): CellValue | undefined;
}

export function sidesByColumn(earlier: SideList, latest: SideList, file: readonly FileColumn[] = []): ColumnSides[] {
  const variables = new Set([...earlier, ...latest].map(({ variable }) => variable));
  return [...variables].map((variable) => {
    const column = file.find((one) => one.variable === variable);
    const shown = new Set(column && sensitiveCellsOf(column).map((cell) => cellIdentity(column, cell)));
    return { variable, earlier: sideMap(earlier, variable), latest: sideMap(latest, variable), shown };
  });
}

function sideMap(list: SideList, variable: string): Map<string, number> {
  const sides = new Map<string, number>();
  for (const { down, up } of list.filter((one) => one.variable === variable)) {
    for (const name of down) sides.set(name, -1);
    for (const name of up) sides.set(name, 1);
  }
  return sides;
}

type SideOf = (identity: string) => { change?: number; isUnmatched: boolean };

function withoutTrueValues(cells: Figures, variable: string, sideOf: SideOf): OldValues {
  return {
    figures: { ...cells, variable, values: new Float64Array(cells.size).fill(Number.NaN) },
    valueAt(cell, table) {
      const { change, isUnmatched } = sideOf(cellIdentity(cells, cell));
      return change ? { change, sensitive: true, draw: 0, table, isUnmatched } : undefined;
    },
  };
}

/** Format version 1 recorded no cells, so a side that `cells.csv` does not show is marked as unmatched. */
export function sidesByName({ variable, earlier, latest, shown }: ColumnSides): OldValues {
  const sides = new Map([...earlier, ...[...latest].filter(([identity]) => !shown.has(identity))]);
  const cells = cellsNamed([...sides.keys()]);
  return withoutTrueValues(cells, variable, (identity) => ({ change: sides.get(identity), isUnmatched: true }));
}

/** Looks up the `known` cells among version 2's hashes. If the job `wasVersion1`, its earlier sides are unmatched. */
export function sidesByHash(secret: Secret, column: ColumnSides, known: Figures, wasVersion1: boolean): OldValues {
  const { variable, earlier, latest, shown } = column;
  return withoutTrueValues(known, variable, (identity) => {
    const name = hashedName(secret, identity);
    const isUnmatched = wasVersion1 && earlier.has(name);
    const side = latest.get(name) ?? earlier.get(name);
    return { change: isUnmatched || !shown.has(identity) ? side : undefined, isUnmatched };
  });
}

/** The cells that have these identities. For a JJ problem, those are all its cells up to the last one named. */
function cellsNamed(identities: readonly string[]): Figures {
  const labelled = identities.map((identity) => {
    const labels = identity.split('\u001e').filter(Boolean);
    return new Map(labels.map((label) => label.split('\u001f') as [string, string]));
  });
  const named = new Set(labelled.flatMap((labels) => [...labels.keys()]));
  const names = named.size > 0 ? [...named] : [''];
  const indexes = labelled.map((labels) => Number(labels.get(INDEX_COLUMN)));
  const builder = new ColumnBuilder(names);
  const isJj = names.join() === INDEX_COLUMN && indexes.every((index) => Number.isInteger(index));
  const rows = isJj
    ? Array.from({ length: 1 + indexes.reduce((a, b) => Math.max(a, b)) }, (_, cell) => [String(cell)])
    : labelled.map((labels) => names.map((name) => labels.get(name) ?? ''));
  for (const codes of rows) builder.add(codes, 0, 0, Status.safe);
  const cells = builder.build('');
  return { ...cells, dimensions: cells.dimensions.map((one) => ({ ...one, total: one.codes.indexOf('') })) };
}
