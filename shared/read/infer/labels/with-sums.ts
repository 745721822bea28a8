import { type Axis, DEFAULT_TOTAL, hasStatedHierarchy, isTotalOf } from '../../draft.ts';
import { columnAt, type Entries } from '../../entries.ts';
import { figuresAlong } from './figures-along.ts';
import { type ColumnTotals, statingSums, type TableInfo } from './find-totals.ts';
import { unlikeCodes } from './unlike.ts';

const hasTotal = ({ spec, columns }: Axis): boolean => columns[0].texts.some((text) => isTotalOf(spec, text));

/** Settles whether a total may be computed over a dimension, and notes what was guessed about its sums. */
export function withSums(
  axis: Axis,
  doubt: ColumnTotals['doubt'],
  all: readonly Axis[],
  entries: Entries,
  table: TableInfo,
): Axis {
  const { spec, columns } = axis;
  const { notes, title, options } = table;
  const column = columnAt(entries.codes, columns[0].position) ?? columns[0];
  const stated = table.specOf(columns[columns.length - 1]);
  /** Whether `dimensions` can describe it by its one column. */
  const isPlain = columns.length === 1 && spec.splitFrom === undefined;
  const isAcross = column.position >= (table.acrossFrom ?? Infinity) && column.position !== table.pageAt;
  const isSettled =
    spec.needsTotal || spec.addsUp === false || (isPlain ? stated?.total !== undefined : options.axes !== undefined);
  const isOpen =
    !spec.needsTotal &&
    (columns.length === 1 || isAcross) &&
    !hasTotal(axis) &&
    stated?.total === undefined &&
    !hasStatedHierarchy(stated);
  const standing = { isAcross, isOnlyOneWithout: all.some(hasTotal) };
  const judged = isOpen
    ? unlikeCodes(column, table.followersOf(column.position), () => figuresAlong(entries, column), standing)
    : undefined;
  const unlike = judged?.isGuess && stated ? undefined : judged;
  if (doubt && !isSettled) {
    const says = `${title}: in ${spec.name}, ${doubt.says}. If it is a sum, it may give a sensitive cell away.`;
    const flat = isPlain
      ? [{ column: spec.columns[0], total: unlike?.isLikely ? (false as const) : (spec.total ?? DEFAULT_TOTAL) }]
      : [];
    notes.doubt(
      says,
      { dimensions: flat },
      'it is a sum',
      isPlain ? { dimensions: [statingSums(spec.columns[0], doubt)] } : undefined,
    );
  }
  if (!unlike) return axis;
  const { because, isLikely, isGuess } = unlike;
  const says = isLikely
    ? `${title}: no total is computed over the codes of ${spec.name}, since ${because}.`
    : `${title}: a total is computed over the codes of ${spec.name}, although ${because}.`;
  const other = isPlain
    ? { dimensions: [{ column: spec.columns[0], total: isLikely ? DEFAULT_TOTAL : (false as const) }] }
    : undefined;
  if (isGuess && !options.axes)
    notes.doubt(says, { dimensions: [] }, isLikely ? 'they add up' : 'they do not add up', other);
  else notes.decide('guessed', says);
  return isLikely ? { ...axis, spec: { ...spec, addsUp: undefined, needsTotal: true } } : axis;
}
