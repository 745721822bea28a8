import type { RawTable } from '../table/raw-table.ts';
import { type Amounted, recordsIn, sumInCells } from '../table/records.ts';
import type { CellFacts } from './rule.ts';

// What the rules need of a set of records that is no cell, or of a cell whose records have waivers, requests or zeros.

/** One contributor's part in a set of records. A record of weight 2.5 is two such parts and one of half the size. */
interface Part {
  readonly who: number;
  amount: number;
  readonly wishes: number;
}

export const MOST_RANKS = 22;
const NO_RANKS: readonly bigint[] = new Array(MOST_RANKS).fill(0n);
const WAIVES = 1;

/** An amount in units of `10^-scale`. */
export function unitsOf(amount: number, scale: number): bigint {
  const units = amount * 10 ** scale;
  return Number.isFinite(units) ? BigInt(Math.round(units)) : 0n;
}

/** The facts of a set of records, and its two largest contributors, of whom the first is the one to protect. */
export interface Judged extends CellFacts {
  readonly leaders: readonly number[];
}

/**
 * Pools some records, by their holdings unless `asUnits`. The largest contributor who has not waived protection comes
 * first among the `largest`, since the rules protect that one against the others.
 */
function poolRecords(
  { amounts, weights, holdings, ids, wishes }: Amounted,
  records: Iterable<number>,
  scale: number,
  asUnits = false,
): Judged {
  const top: Part[] = [];
  const held = new Map<number, Part>();
  const zeros = { count: 0, respondents: 0 };
  const asked: number[] = [];
  let exposed: Part | undefined;
  let [value, magnitude, count, respondents] = [0, 0, 0, 0];
  const add = (part: Part, weight: number): void => {
    value += part.amount * weight;
    magnitude += Math.abs(part.amount) * weight;
    count += weight;
    respondents++;
    if (part.amount === 0) [zeros.count, zeros.respondents] = [zeros.count + weight, zeros.respondents + 1];
    if (!wishes && top.length === MOST_RANKS && top[MOST_RANKS - 1].amount >= Math.abs(part.amount)) return;
    for (let left = Math.min(weight, MOST_RANKS); left > 0; left--) {
      const copy = { who: part.who, wishes: part.wishes, amount: Math.abs(part.amount) * Math.min(1, left) };
      if (!(part.wishes & WAIVES) && !(exposed && exposed.amount >= copy.amount)) exposed = copy;
      for (let bits = part.wishes >> 1, k = 0; bits > 0; bits >>= 1, k++)
        if (bits & 1) asked[k] = Math.max(asked[k] ?? 0, copy.amount);
      if (top.length === MOST_RANKS && top[MOST_RANKS - 1].amount >= copy.amount) break;
      top.splice(top.findLastIndex(({ amount }) => amount >= copy.amount) + 1, 0, copy);
      top.length = Math.min(top.length, MOST_RANKS);
    }
  };
  for (const record of records) {
    if (Number.isNaN(amounts[record])) continue;
    const holding = asUnits ? 0 : (holdings?.[record] ?? 0);
    const weight = weights?.[record] ?? 1;
    const own = wishes?.[record] ?? 0;
    if (holding === 0) add({ who: ids?.[record] ?? record + 1, amount: amounts[record], wishes: own }, weight);
    else {
      // A holding waives protection only if all its records do, and asks for it if any does.
      const { amount = 0, wishes: so = own } = held.get(holding) ?? {};
      held.set(holding, {
        who: holding,
        amount: amount + amounts[record] * weight,
        wishes: ((so | own) & ~WAIVES) | (so & own & WAIVES),
      });
    }
  }
  for (const part of held.values()) add(part, 1);
  const ranked = exposed ? [exposed, ...top.filter((part) => part !== exposed)] : top;
  return {
    value: unitsOf(value, scale),
    scale,
    marked: false,
    count,
    respondents,
    magnitude: unitsOf(magnitude, scale),
    largest: NO_RANKS.map((none, rank) => (rank < ranked.length ? unitsOf(ranked[rank].amount, scale) : none)),
    zeros,
    asked: asked.map((amount) => unitsOf(amount, scale)),
    isWaived: respondents > 0 && !exposed,
    leaders: ranked.slice(0, 2).map(({ who }) => who),
  };
}

/** The records of one value column, with what has been worked out of its cells. */
class Pools {
  readonly #raw: RawTable;
  readonly #records: Amounted;
  readonly #known = new Map<string, Judged>();
  readonly #ofRecords = [0, 1].map(() => new WeakMap<readonly number[], Judged>());
  readonly #zeros?: Float64Array;
  readonly #asked?: Float64Array;

  constructor(raw: RawTable, records: Amounted) {
    this.#raw = raw;
    this.#records = records;
    const { amounts, weights, wishes } = records;
    if (amounts.includes(0))
      this.#zeros = sumInCells(records, raw.size, (at) => (amounts[at] === 0 ? Math.max(1, weights?.[at] ?? 1) : 0));
    if (wishes?.some((own) => own > WAIVES))
      this.#asked = sumInCells(records, raw.size, (at) => (wishes[at] > WAIVES ? 1 : 0));
  }

  /** The facts of one cell, or of several together. */
  of(cells: readonly number[], asUnits = false): Judged {
    const key = `${cells}${asUnits ? 'u' : ''}`;
    let facts = this.#known.get(key);
    if (!facts) {
      const records = cells.flatMap((cell) => recordsIn(this.#records, cell));
      facts = poolRecords(this.#records, records, this.#raw.scale, asUnits);
      this.#known.set(key, facts);
    }
    return facts;
  }

  ofRecords(records: readonly number[], asUnits = false): Judged {
    const known = this.#ofRecords[Number(asUnits)];
    if (!known.has(records)) known.set(records, poolRecords(this.#records, records, this.#raw.scale, asUnits));
    return known.get(records) as Judged;
  }

  /**
   * A cell's tallied `facts`, with its zeros and requests at their worst. If a rule finds such a cell safe, it is, and its
   * records need not be pooled.
   */
  atWorst(cell: number, facts: CellFacts): CellFacts {
    const zeros = this.#zeros?.[cell];
    if (!zeros && !this.#asked?.[cell]) return facts;
    const asked = this.#asked?.[cell] ? new Array(7).fill(facts.largest[0]) : undefined;
    return { ...facts, asked, zeros: zeros ? { count: zeros, respondents: zeros } : undefined };
  }
}

const pools = new WeakMap<Amounted, Pools>();

export function poolsOf(raw: RawTable): Pools | undefined {
  const { records } = raw;
  if (records && !pools.has(records)) pools.set(records, new Pools(raw, records));
  return records && pools.get(records);
}
