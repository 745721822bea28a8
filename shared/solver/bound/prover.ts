import { maxMovesUnder, QUICK_MIP, solveSidesMip } from '../highs/sides-mip.ts';
import type { Incumbent } from '../learning/incumbent.ts';
import { penaltyOf } from '../model/elastic.ts';
import { type Candidate, type Model, objectiveOf, pick, restrict, splice } from '../model/model.ts';
import type { Search } from '../threads/search-state.ts';
import { coldLpWork, mipWork } from '../threads/work.ts';
import { CutBound } from './cut-bound.ts';
import { FINEST_GRID } from './feasibility.ts';
import { connectedGroups } from './independent-parts.ts';
import { SideTree } from './side-tree.ts';

/** Cells that share no relation with the others. Their bounds add up. */
interface Part {
  readonly cells: number[];
  readonly model: Model;
  bound: number;
  readonly cuts: CutBound;
  /** What the last of its first rounds of cuts took. */
  roundWork: number;
}

/** Tiny parts are bundled up to this many cells, because every HiGHS model has a fixed overhead. */
const BUNDLE_CELLS = 30;

/** The shares of the time budget for cuts and for branching. A budget counts as `LONGEST_PLAN` seconds at most. */
const CUT_SHARE = 0.05;
const BRANCH_SHARE = 0.5;
const LONGEST_PLAN = 20;
/** Whatever their share, the cuts go on for up to this many rounds, while a round raises the bound by `gain` of it. */
const FIRST_CUTS = { rounds: 6, gain: 0.006 };
const SMALL_PENALTY = 0.02;
/** With this few sides in a part, branch and cut is quicker than any heuristic. */
const FEW_CHOICES = 14;
/** With up to this many, it usually finishes in seconds from a good start. With more it gains nothing. */
const PROVABLE_CHOICES = 100;
/** With more matrix entries than this, HiGHS solves too few nodes, and a `SideTree` gives a better bound. */
const PROVABLE_ENTRIES = 4000;
/** Branching on whole steps waits this many episodes, which often find equally cheap sides that round with no loss. */
const TIE_EPISODES = 12;

/** Raises the search's lower bound, part by part. */
export class Prover {
  readonly #search: Search;
  readonly #incumbent: Incumbent;
  readonly #parts: Part[];
  readonly #plan: number;
  /** A bound that counts the penalty is higher, but the table's own penalty must be taken off it again. */
  readonly #countsPenalty: boolean;
  #branched: 'not' | 'freely' | 'on-grid' = 'not';

  constructor(search: Search, incumbent: Incumbent) {
    const { model, table } = search;
    const bundles: number[][] = [];
    const groups = connectedGroups(model.rows, model.columns).sort((first, second) => first.length - second.length);
    for (const group of groups) {
      const last = bundles.at(-1);
      if (last && last.length + group.length <= BUNDLE_CELLS) last.push(...group);
      else bundles.push(Array.from(Int32Array.from(group).sort()));
    }
    const still = new Float64Array(model.size);
    this.#search = search;
    this.#incumbent = incumbent;
    this.#countsPenalty =
      model.elastic !== undefined && (!table || penaltyOf(model, table.change) < SMALL_PENALTY * table.cost);
    this.#plan = Math.min(search.task.seconds, LONGEST_PLAN);
    this.#parts = bundles.map((cells) => {
      const part = groups.length === 1 ? model : restrict(model, cells, still);
      const cuts = new CutBound(part, this.#countsPenalty);
      return { cells, model: part, bound: cuts.bound, cuts, roundWork: 0 };
    });
  }

  /** Runs the quick proofs, once there is a first table. */
  begin(): void {
    this.#cutFirst();
    this.#search.sayBounded();
    this.#cut();
    this.#branchIfUnder(FEW_CHOICES);
    this.#branchOnGrid();
  }

  /** Runs the slower proofs that are due after this many episodes. */
  goOn(episodes: number): void {
    if (episodes === 1) this.#cut();
    if (episodes > 1) this.#branchIfUnder(PROVABLE_CHOICES);
    if (episodes > TIE_EPISODES) this.#branchOnGrid();
  }

  /** Branches without integrality, if no part has more than `choices` sides. Runs at most once. */
  #branchIfUnder(choices: number): void {
    const incumbent = this.#incumbent;
    if (this.#branched !== 'not' || !this.#search.uses('branch')) return;
    if (this.#parts.some(({ model }) => model.choices.length > choices)) return;
    this.#branched = 'freely';
    incumbent.flush();
    if (incumbent.best) incumbent.offer(this.#branch(incumbent.best));
    incumbent.flush();
  }

  /** Branches on whole steps, if the relaxation is solved and only rounding keeps the gap open. Runs at most once. */
  #branchOnGrid(): void {
    const search = this.#search;
    if (this.#branched !== 'freely' || !search.table || search.isOver()) return;
    if (this.#incumbent.bestCost > search.bound * 1.001) return;
    this.#branched = 'on-grid';
    search.makeTable(this.#branch(search.table, true).change);
  }

  #raise(part: Part, bound: number): void {
    if (!(bound > part.bound)) return;
    part.bound = bound;
    this.#search.prove(
      this.#parts.reduce((sum, each) => sum + each.bound, 0),
      this.#countsPenalty || this.#branched !== 'not',
    );
  }

  /** Each part, smallest first, with an even share of the work that is left. */
  *#shares(budget: number): Generator<[Part, number]> {
    const search = this.#search;
    const end = search.work + budget;
    for (const [at, part] of this.#parts.entries()) {
      if (search.isOver() || search.work >= end) return;
      yield [part, (end - search.work) / Math.min(this.#parts.length - at, 4)];
    }
  }

  /** The first rounds earn nearly all of the bound, so they come before any better table. */
  #cutFirst(): void {
    const search = this.#search;
    const isOver = search.task.needsBound ? search.isStopped : search.isOver;
    for (const part of search.uses('cuts') ? this.#parts : []) {
      for (
        let round = 0, before = -1;
        round < FIRST_CUTS.rounds && part.bound > before * (1 + FIRST_CUTS.gain) && !isOver();
        round++
      ) {
        before = part.bound;
        part.roundWork = part.cuts.round(isOver);
        search.work += part.roundWork;
        this.#raise(part, part.cuts.bound);
      }
    }
  }

  #cut(): void {
    const budget = this.#search.uses('cuts') ? CUT_SHARE * this.#plan : 0;
    for (const [part, share] of this.#shares(budget)) if (part.roundWork < share) this.#grow(part, part.cuts, share);
  }

  /** Runs rounds of a proof until it is complete, has reached `most`, or has had its share of work. */
  #grow(part: Part, proof: CutBound | SideTree, share: number, most = Infinity): void {
    const search = this.#search;
    for (const end = search.work + share; search.work < end && !proof.complete && proof.bound < most; ) {
      if (search.isOver()) return;
      search.work += proof.round(search.isOver);
      this.#raise(part, Math.min(proof.bound, most));
    }
  }

  /**
   * Branch and cut from the incumbent `best`, to prove it optimal or find a better solution, which it returns. With
   * `onGrid`, `best` must be in whole steps. The big Ms exclude only solutions that cost more than `best`, so the valid
   * bound is the lesser of HiGHS's bound and that cost.
   */
  #branch(best: Candidate, onGrid = false): Candidate {
    const search = this.#search;
    const { unit, origin } = search.model;
    let { change } = best;
    for (const [part, share] of this.#shares(onGrid && unit > FINEST_GRID ? 0 : BRANCH_SHARE * this.#plan)) {
      const { model, cells } = part;
      const entries = model.rows.cell.length;
      const start = pick(change, cells);
      const cost = objectiveOf(model, start);
      if (cost - part.bound <= 1e-8 * cost) continue;
      if (entries > PROVABLE_ENTRIES && model.choices.length > FEW_CHOICES && !onGrid) {
        if (search.uses('tree')) this.#grow(part, new SideTree(model, cost), share, cost);
        continue;
      }
      if (coldLpWork(entries) > share / 2) continue;
      const solved = solveSidesMip(model, {
        maxMove: maxMovesUnder(model, cost),
        forProof: true,
        start,
        cuts: part.cuts.bindingCuts(),
        grid: onGrid ? { unit, origin: pick(origin, cells) } : undefined,
        seconds: search.secondsLeft(),
        options: onGrid ? {} : { ...QUICK_MIP, mip_pscost_minreliable: 2 },
        onBound: (_, pivots) => search.isOver() || mipWork(pivots, entries) > share,
      });
      search.work += mipWork(solved.simplexIterations, entries);
      const found = solved.change;
      const inside = (cell: number): boolean =>
        !!found && found[cell] > model.below[cell] * (1 - 1e-4) && found[cell] < model.above[cell] * (1 - 1e-4);
      if (found && objectiveOf(model, found) < cost && !model.choices.some(inside))
        change = splice(change, cells, found);
      // With a solution in hand, "infeasible" is a numerical failure.
      if (solved.status !== 'infeasible') this.#raise(part, Math.min(solved.bound, cost));
    }
    return change === best.change ? best : { change, cost: objectiveOf(search.model, change) };
  }
}
