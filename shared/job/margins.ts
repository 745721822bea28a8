import { cellIdentity } from '../memory/cell-identity.ts';
import { marginShare, type Secret } from '../memory/secret.ts';
import { applyRules } from '../rules/apply.ts';
import type { Share } from '../rules/levels.ts';
import type { Policy } from '../rules/parameters.ts';
import { settingsFor } from '../rules/policy.ts';
import { sumOf } from '../solver/model/soft-constraints.ts';
import type { RawTable } from '../table/raw-table.ts';
import { type Table, termsOfSum } from '../table/table.ts';
import { buildModel, isProtected, type TableModel, unpublishedLimits } from './adjust/table-model.ts';

/** Adds each cell's secret share of the margin to the levels of one value column. */
export class Margins {
  readonly #secret: Secret;
  readonly #raw: RawTable;
  readonly #policy: Policy;
  readonly #plain: TableModel;
  /** False where the result would be `plain`, as when every level is supplied. */
  readonly #changesAnything: boolean;

  /** `plain` is the column under the same policy, with no margin and no cell held to its limit. */
  constructor(secret: Secret, raw: RawTable, policy: Policy, plain: TableModel) {
    const { reasons, unpublished } = plain.table;
    const hasDerivedLevels = unpublished.length > 0 || reasons.some(({ name }) => name !== 'supplied');
    this.#secret = secret;
    this.#raw = raw;
    this.#policy = policy;
    this.#plain = plain;
    this.#changesAnything =
      policy.placement === 'at-limit' ||
      (settingsFor(policy, raw.restOf ?? raw.variable).margin > 0 && hasDerivedLevels);
  }

  /** The column with its margins. A cell or a sum gets none if that would rule out the steps in `given`. */
  enforced(draws: Uint8Array, given: Float64Array): TableModel {
    if (!this.#changesAnything) return this.#plain;
    const share = this.#share(draws);
    const model = buildModel(this.#table(share));
    const exempt = new Set<string>();
    given.forEach((steps, cell) => {
      if (model.problem.sensitive[cell] && !Number.isNaN(steps) && !isProtected(model, cell, steps))
        exempt.add(String(cell));
    });
    for (const limit of unpublishedLimits(model)) {
      const steps = sumOf(limit, given);
      if (steps > limit.below && steps < limit.above)
        exempt.add(termsOfSum({ cells: limit.cells, minus: limit.minus }).join());
    }
    return exempt.size > 0
      ? buildModel(this.#table((cells, leaders) => (exempt.has(cells.join()) ? 0 : share(cells, leaders))))
      : model;
  }

  /** The column with no margin, if it has sums that earlier releases have tied. */
  get withoutMargin(): Table | undefined {
    return this.#changesAnything && this.#raw.earlier ? this.#table(() => 0) : undefined;
  }

  /** The levels to use for a cell that cannot keep its steps in `given`: each such cell takes its next draw. */
  fallback(draws: Uint8Array, given: Float64Array): Table | undefined {
    if (!this.#changesAnything || given.every(Number.isNaN)) return undefined;
    return this.#table(this.#share(draws.map((draw, cell) => draw + Number(!Number.isNaN(given[cell])))));
  }

  #share(draws: Uint8Array): Share {
    const ofCell = (cell: number): number =>
      marginShare(this.#secret, this.#raw.variable, cellIdentity(this.#raw, cell, true), draws[cell]);
    // Where contributors are known in every file, the share is theirs under any codes. It depends on two of them, or a
    // firm that is alone in one cell would learn it there, and use it on the runner-up in another.
    const hasIds = this.#raw.records?.ids !== undefined;
    return (cells, leaders = []) => {
      if (!hasIds || leaders.length === 0) return cells.reduce((sum, cell) => sum + ofCell(cell), 0) % 1;
      const draw = cells.reduce((most, cell) => Math.max(most, draws[cell]), 0);
      return marginShare(this.#secret, this.#raw.variable, `\u001d${leaders.toSorted()}`, draw);
    };
  }

  #table(share: Share): Table {
    return applyRules(this.#raw, this.#policy, share).table;
  }
}
