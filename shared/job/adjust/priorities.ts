import {
  type SoftConstraints,
  softBounds,
  softEquations,
  softLimits,
  softSides,
  softValues,
} from '../../solver/model/soft-constraints.ts';
import type { Unpublished } from '../../table/table.ts';
import { unbounded } from './between-columns.ts';
import type { ColumnTask } from './column-task.ts';
import { cellSides, sidedLimits, type Teams } from './sides.ts';
import { tieEquations, unpublishedLimits } from './table-model.ts';

/**
 * The soft constraints, the most important first. The search imposes all of them if any table allows that. Otherwise it
 * goes down this list, and imposes as many of each kind as it can without giving up one of a kind above.
 */
const PRIORITIES = {
  /** A second value for the same true value tells a reader more than either. A miss is the concern `second-value`. */
  sensitiveSteps: ({ sensitiveSteps }) => softValues(sensitiveSteps),
  /** The same records have the same sum in every table. A miss is the concern `second-value` too. */
  ties: ({ model }) => softEquations(tieEquations(model)),
  /** Changes that cancel let a reader work out a contributor. A miss is the concern `open-union` or `open-difference`. */
  unpublished(task, teams) {
    const { unpublished } = task.model.table;
    const teamOf = ({ kind, leader = 0 }: Unpublished) => (kind === 'difference' ? teams.get(leader) : undefined);
    return softLimits(unpublishedLimits(task.model).map((limit, at) => ({ ...limit, team: teamOf(unpublished[at]) })));
  },
  /** Values on both sides average to the truth. A miss for a contributor is the concern `sides-differ`. */
  preferredSides: (task) => softSides(task.model.problem, cellSides(task), sidedLimits(task)),
  /** Wages above turnover are absurd, and point at the cells that were moved. A miss is the concern `contradiction`. */
  orderBounds: ({ orderBounds }) => softBounds(orderBounds ?? unbounded(0)),
  orderLimits: ({ orderLimits = [] }) => softLimits(orderLimits),
  /** A safe cell that changes between two releases shows that it was adjusted. */
  safeSteps: ({ safeSteps }) => softValues(safeSteps),
} satisfies Record<string, (task: ColumnTask, teams: Teams['ofLeader']) => SoftConstraints>;

export interface Priority {
  readonly kind: keyof typeof PRIORITIES;
  readonly constraints: SoftConstraints;
}

/** The kinds of soft constraint that a task has, in order. */
export function prioritiesOf(task: ColumnTask, teams: Teams['ofLeader']): Priority[] {
  return Object.entries(PRIORITIES)
    .map(([kind, of]) => ({ kind: kind as Priority['kind'], constraints: of(task, teams) }))
    .filter(({ constraints }) => constraints.count > 0);
}
