import { parse } from 'csv-parse/sync';
import { groupBy } from './format.ts';
import { type Firm, P } from './survey.ts';

// Readers of published files of turnover. They share no code with the product, and use the records only to score a guess.

/** A row of a published table, with the firms in it, the largest first. */
export interface Cell {
  readonly codes: Readonly<Record<string, string>>;
  readonly published: number;
  readonly firms: readonly Firm[];
}

/** How many of a reader's tries succeed. */
export type Score = readonly [hits: number, tries: number];

const amountOf = (firm?: Firm): number => Number(firm?.turnover ?? 0);
const sumOf = (firms: readonly Firm[]): number => firms.reduce((sum, firm) => sum + amountOf(firm), 0);
const keyOf = (firms: readonly Firm[]): string => firms.map(({ firm }) => firm).join();
const scoreOf = (hits: readonly boolean[]): Score => [hits.filter(Boolean).length, hits.length];

/** A dimension with levels has no column of its own among the records. */
const isIn = (firm: Firm, column: string, code: string): boolean =>
  column in firm ? `${firm[column]}` === code : Object.values(firm).includes(code);

/** The smallest cell that each firm is in. */
const innerCells = (table: readonly Cell[]): Map<Firm, Cell> =>
  new Map(
    table.toSorted((a, b) => b.firms.length - a.firms.length).flatMap((cell) => cell.firms.map((firm) => [firm, cell])),
  );

export function cellsOf(file: string, firms: readonly Firm[]): Cell[] {
  const largestFirst = firms.toSorted((a, b) => amountOf(b) - amountOf(a));
  return parse<Record<string, string>>(file, { columns: true }).map(({ turnover, ...all }) => {
    const codes = Object.entries(all).filter(([, code]) => code !== 'Total' && code !== '');
    const own = largestFirst.filter((firm) => codes.every(([column, code]) => isIn(firm, column, code)));
    return { codes: Object.fromEntries(codes), published: Number(turnover), firms: own };
  });
}

function isSensitive(firms: readonly Firm[]): boolean {
  return firms.length > 0 && (firms.length < 3 || 100 * sumOf(firms.slice(2)) < P * amountOf(firms[0]));
}

/** How far off the second contributor is, who takes their own figure from `sum` and the rest for the first's. */
const missOf = (sum: number, [first, second]: readonly Firm[]): number =>
  (sum - amountOf(second)) / amountOf(first) - 1;

/** The sensitive sets of firms between two cells that agree in the columns that their tables share, and those that are seen within p%. */
export function subtracter(first: readonly Cell[], second: readonly Cell[]): Score {
  const columnsOf = (table: readonly Cell[]): Set<string> => new Set(table.flatMap(({ codes }) => Object.keys(codes)));
  const shared = [...columnsOf(first)].filter((column) => columnsOf(second).has(column));
  const placeOf = ({ codes }: Cell): string => shared.map((column) => codes[column]).join();
  // A cell that both tables have tells nothing that one of them does not.
  const [ofFirst, ofSecond] = [first, second].map((table) => new Set(table.map(({ firms }) => keyOf(firms))));
  const places = groupBy(
    second.filter(({ firms }) => !ofFirst.has(keyOf(firms))),
    placeOf,
  );
  const seen = new Map<string, boolean>();
  for (const one of first.filter(({ firms }) => !ofSecond.has(keyOf(firms)))) {
    for (const other of places.get(placeOf(one)) ?? []) {
      const [whole, part] = one.firms.length > other.firms.length ? [one, other] : [other, one];
      const inPart = new Set(part.firms);
      const between = whole.firms.filter((firm) => !inPart.has(firm));
      if (inPart.size === 0 || between.length + inPart.size > whole.firms.length || !isSensitive(between)) continue;
      const isNear = 100 * Math.abs(missOf(whole.published - part.published, between)) < P - 1e-9;
      seen.set(keyOf(between), isNear || seen.get(keyOf(between)) === true);
    }
  }
  return scoreOf([...seen.values()]);
}

/** The cells of a later table that are sums of an earlier one's, and those of them that have another value than that sum. */
export function atOdds(earlier: readonly Cell[], later: readonly Cell[]): Score {
  const cellOf = innerCells(earlier);
  return scoreOf(
    later.flatMap(({ firms, published }) => {
      const parts = [...new Set(firms.flatMap((firm) => cellOf.get(firm) ?? []))];
      const isSum = firms.length > 0 && parts.reduce((count, part) => count + part.firms.length, 0) === firms.length;
      return isSum ? [parts.reduce((sum, part) => sum + part.published, 0) !== published] : [];
    }),
  );
}

/** The firms that lead sensitive cells in several tables, and those of them that go up in one cell and down in another. */
export function averager(tables: readonly (readonly Cell[])[]): Score {
  const led = tables.flatMap((cells, table) =>
    cells.filter(({ firms }) => isSensitive(firms)).map((cell) => ({ ...cell, table })),
  );
  const ofFirms = [...groupBy(led, ({ firms }) => firms[0].firm).values()];
  return scoreOf(
    ofFirms
      .filter((cells) => cells.some(({ table }) => table !== cells[0].table))
      .map((cells) => new Set(cells.map(({ published, firms }) => Math.sign(published - sumOf(firms)))).size > 1),
  );
}

/** In each sensitive cell of two firms or more, the second largest: those who can revise their figure to learn of a rival. */
export function runnersUp(table: readonly Cell[]): Set<Firm> {
  const inner = [...innerCells(table).values()].filter(({ firms }) => isSensitive(firms));
  return new Set(inner.flatMap(({ firms }) => firms.slice(1, 2)));
}

/**
 * The sensitive cells in which one firm has revised its figure, and those in which it then sees its rival within 5%. It
 * takes the published revision over the true one for the factor by which the cell was moved.
 */
export function reviser(before: readonly Cell[], after: readonly Cell[]): Score {
  return scoreOf(
    before.flatMap(({ firms, published }, at) => {
      const now = new Map(after[at].firms.map((firm) => [firm.firm, amountOf(firm)]));
      const revised = firms.filter((firm) => now.get(firm.firm) !== amountOf(firm));
      if (!isSensitive(firms) || revised.length !== 1 || revised[0] !== firms[1]) return [];
      const factor = (after[at].published - published) / (sumOf(after[at].firms) - sumOf(firms));
      return [Math.abs(missOf(published / factor, firms)) < 0.05];
    }),
  );
}

/** The sensitive cells of three firms or more, and the most of them in which one fixed guess at the move is right within 2%. */
export function informed(table: readonly Cell[]): Score {
  const sets = new Map(
    table.filter(({ firms }) => firms.length >= 3 && isSensitive(firms)).map((cell) => [keyOf(cell.firms), cell]),
  );
  const factors = [...sets.values()].map(({ published, firms }) => 1 + missOf(published, firms));
  const hits = (guess: number): number => factors.filter((factor) => Math.abs(factor / guess - 1) < 0.02).length;
  return [Math.max(...Array.from({ length: 1000 }, (_, at) => hits(0.5 + at / 1000))), factors.length];
}
