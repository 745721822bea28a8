import type { JobInput } from '../../read/job-input.ts';
import type { Stated } from '../../read/plan/reading-plan.ts';
import { parseRelation } from '../../settings/relations.ts';
import type { Numbers } from '../../table/records.ts';

/** A column that is less than this share of another is taken to be in other units, as employees and turnover are. */
const LEAST_SHARE = 0.08;

const totalOf = (amounts: Numbers): number => (amounts as Float64Array).reduce((sum, amount) => sum + (amount || 0), 0);

/** For microdata of several value columns: the sums and parts that hold in every record, and the columns that count. */
export function suggestRelations({ variables: all, sums }: JobInput): Pick<Stated, 'relations' | 'variables'> {
  const columns = all.flatMap(({ variable, records, restOf }) =>
    records && !restOf ? [{ variable, amounts: records.amounts }] : [],
  );
  if (columns.length < 2) return {};
  const everywhere = (holds: (record: number) => boolean): boolean =>
    columns[0].amounts.every((_, record) => holds(record));
  const at = (v: number, record: number): number => columns[v].amounts[record] || 0;
  const isOnes = columns.map((_, v) => everywhere((record) => at(v, record) === 1));
  const isFlag = columns.map((_, v) => everywhere((record) => [0, 1].includes(at(v, record))));
  const exact = sums.filter(
    ({ total, parts }) =>
      parts.every((v) => v < columns.length) &&
      everywhere((record) => Math.abs(parts.reduce((left, v) => left - at(v, record), at(total, record))) < 1e-6),
  );
  const isSummed = (part: number, whole: number): boolean =>
    exact.some(({ total, parts }) => total === whole && parts.includes(part));
  const isPart = columns.map((part, a) =>
    columns.map(
      (whole, b) =>
        a !== b &&
        !isOnes[a] &&
        isFlag[a] === isFlag[b] &&
        totalOf(part.amounts) < totalOf(whole.amounts) &&
        (isFlag[a] || totalOf(part.amounts) >= LEAST_SHARE * totalOf(whole.amounts)) &&
        everywhere((record) => at(a, record) >= 0 && at(a, record) <= at(b, record)),
    ),
  );
  const name = (v: number): string => columns[v].variable;
  const direct = [...columns.keys()].flatMap((a) =>
    [...columns.keys()]
      .filter((b) => isPart[a][b] && !isSummed(a, b) && !columns.some((_, c) => isPart[a][c] && isPart[c][b]))
      .map((b) => `${name(a)} <= ${name(b)}`),
  );
  const relations = [...exact.map(({ total, parts }) => `${name(total)} = ${parts.map(name).join(' + ')}`), ...direct];
  const counts = columns.filter((_, v) => isFlag[v]).map(({ variable }) => [variable, { counts: true }]);
  // A header may hold a sign that a relation cannot spell.
  const canBeWritten = columns.every(({ variable }) => parseRelation(`${variable} <= ?`)?.parts[0] === variable);
  return {
    relations: relations.length > 0 && canBeWritten ? relations : undefined,
    variables: counts.length > 0 ? Object.fromEntries(counts) : undefined,
  };
}
