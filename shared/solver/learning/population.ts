import type { Candidate, Model } from '../model/model.ts';
import type { Random } from '../random.ts';

/** The result of an experiment: 1 or -1 for each of the model's choices, and the cost of the table on those sides. */
export interface Member {
  readonly sides: Int8Array;
  readonly cost: number;
}

export function memberOf({ choices }: Model, { change, cost }: Candidate): Member {
  return { sides: Int8Array.from(choices, (cell) => (change[cell] > 0 ? 1 : -1)), cost };
}

/** Two tables are duplicates if their sides differ in less than this share, weighted by least cost. */
const ALIKE = 0.003;

/** The best tables so far that differ from each other, cheapest first. */
export class Population {
  members: Member[] = [];
  size: number;
  readonly #leastCost: Float64Array;
  readonly #whole: number;

  constructor(leastCost: Float64Array, size: number) {
    this.#leastCost = leastCost;
    this.#whole = leastCost.reduce((sum, own) => sum + own, 0) || 1;
    this.size = size;
  }

  /** From 1 for the same sides to -1 for all sides reversed. Each side is weighted by its cell's least cost. */
  #likeness({ sides: first }: Member, { sides: second }: Member): number {
    const leastCost = this.#leastCost;
    let sum = 0;
    for (let k = 0; k < leastCost.length; k++) sum += leastCost[k] * first[k] * second[k];
    return sum / this.#whole;
  }

  /** Takes a table in if it is good enough: as a `new` member, or as a `better` copy of one. */
  admit(member: Member): 'new' | 'better' | undefined {
    const { members, size } = this;
    if (member.cost >= (members[size - 1]?.cost ?? Infinity)) return undefined;
    const twin = members.findIndex((other) => Math.abs(this.#likeness(member, other)) > 1 - 2 * ALIKE);
    if (twin >= 0 && members[twin].cost <= member.cost) return undefined;
    members[twin < 0 ? members.length : twin] = member;
    members.sort((first, second) => first.cost - second.cost).splice(size);
    return twin < 0 ? 'new' : 'better';
  }

  /** A member at random, the cheaper the likelier. */
  draw(random: Random): Member {
    return this.members[Math.floor(this.members.length * random.next() ** 2)];
  }

  /**
   * The resistance of each side of `member`: the share of `others` that have it too. With symmetric levels, reversing
   * all sides gives an equally good table, so each of the others is first reversed if that makes it agree more.
   */
  resistances(member: Member, others: readonly Member[]): Float32Array {
    const resistance = new Float32Array(member.sides.length);
    for (const other of others) {
      const turn = this.#likeness(member, other) < 0 ? -1 : 1;
      for (let k = 0; k < resistance.length; k++) {
        if (turn * other.sides[k] === member.sides[k]) resistance[k] += 1 / others.length;
      }
    }
    return resistance;
  }
}
