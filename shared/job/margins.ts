import { cellIdentity } from '../memory/cell-identity.ts';
import { marginShare, type Secret } from '../memory/secret.ts';
import { applyRules } from '../rules/apply.ts';
import type { Share } from '../rules/levels.ts';
import type { Policy } from '../rules/parameters.ts';
import type { RawTable } from '../table/raw-table.ts';
import type { Table } from '../table/table.ts';
import { buildModel, isProtected, type TableModel, unionLimits } from './adjust/table-model.ts';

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
    const { reasons, unions } = plain.table;
    const hasDerivedLevels = unions.length > 0 || reasons.some(({ name }) => name !== 'supplied');
    this.#secret = secret;
    this.#raw = raw;
    this.#policy = policy;
    this.#plain = plain;
    this.#changesAnything = policy.placement === 'at-limit' || (policy.margin > 0 && hasDerivedLevels);
  }

  /** The column with its margins. A cell or a union gets none if that would rule out the steps in `given`. */
  enforced(draws: Uint8Array, given: Float64Array): TableModel {
    if (!this.#changesAnything) return this.#plain;
    const share = this.#share(draws);
    const model = buildModel(this.#table(share));
    const exempt = new Set<string>();
    given.forEach((steps, cell) => {
      if (model.problem.sensitive[cell] && !Number.isNaN(steps) && !isProtected(model, cell, steps))
        exempt.add(String(cell));
    });
    for (const { cells, below, above } of unionLimits(model)) {
      const steps = cells.reduce((sum, cell) => sum + given[cell], 0);
      if (steps > below && steps < above) exempt.add(cells.join());
    }
    return exempt.size > 0 ? buildModel(this.#table((cells) => (exempt.has(cells.join()) ? 0 : share(cells)))) : model;
  }

  /** The levels to use for a cell that cannot keep its steps in `given`: each such cell takes its next draw. */
  fallback(draws: Uint8Array, given: Float64Array): Table | undefined {
    if (!this.#changesAnything || given.every(Number.isNaN)) return undefined;
    return this.#table(this.#share(draws.map((draw, cell) => draw + Number(!Number.isNaN(given[cell])))));
  }

  #share(draws: Uint8Array): Share {
    const ofCell = (cell: number): number =>
      marginShare(this.#secret, this.#raw.variable, cellIdentity(this.#raw, cell, true), draws[cell]);
    return (cells) => cells.reduce((sum, cell) => sum + ofCell(cell), 0) % 1;
  }

  #table(share: Share): Table {
    return applyRules(this.#raw, this.#policy, share).table;
  }
}
