import { type SoftConstraints, softLimits, softSides, softValues } from '../../solver/model/soft-constraints.ts';
import type { ColumnTask } from './column-task.ts';
import { unionLimits } from './table-model.ts';

/**
 * The soft constraints, the most important first. The search imposes all of them if any table allows that. Otherwise it
 * goes down this list, and imposes as many of each kind as it can without giving up one of a kind above.
 */
const PRIORITIES = {
  /** A second value for the same true value tells a reader more than either. A miss is the concern `second-value`. */
  sensitiveSteps: ({ sensitiveSteps }) => softValues(sensitiveSteps),
  /** Changes that cancel let one contributor work out another. A miss is the concern `open-union`. */
  unions: ({ model }) => softLimits(unionLimits(model)),
  /** Values on both sides average to the truth. This is soft because another job's cell may share only the codes. */
  preferredSides: ({ model, preferredSides }) => softSides(model.problem, preferredSides),
  /** A safe cell that changes between two releases shows that it was adjusted. */
  safeSteps: ({ safeSteps }) => softValues(safeSteps),
} satisfies Record<string, (task: ColumnTask) => SoftConstraints>;

export interface Priority {
  readonly kind: keyof typeof PRIORITIES;
  readonly constraints: SoftConstraints;
}

/** The kinds of soft constraint that a task has, in order. */
export function prioritiesOf(task: ColumnTask): Priority[] {
  return Object.entries(PRIORITIES)
    .map(([kind, of]) => ({ kind: kind as Priority['kind'], constraints: of(task) }))
    .filter(({ constraints }) => constraints.count > 0);
}
