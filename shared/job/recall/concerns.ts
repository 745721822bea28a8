import type { Publication } from '../../memory/cell-memory.ts';
import { unmatchedCells } from '../../memory/sides.ts';
import type { ConcernCode, Finding } from '../../report/verdict.ts';
import { toFloat } from '../../table/decimal.ts';
import { Status } from '../../table/table.ts';
import type { TableModel } from '../adjust/table-model.ts';
import type { Places, Prepared } from '../prepare.ts';
import { stepsOf } from './constraints.ts';
import type { Past } from './recall.ts';

/** A published value is remembered to about seven digits. */
const SINGLE_PRECISION = 1e-7;

/** What a reader of earlier releases learns from this one's value of a cell. `own` are the releases of this key. */
function concernAt(
  plain: TableModel,
  cell: number,
  steps: number,
  all: readonly Publication[],
  own: readonly number[],
): ConcernCode | undefined {
  const { table, problem } = plain;
  const isSensitive = table.status[cell] === Status.sensitive;
  const same = all.filter(({ sameValue }) => sameValue);
  if (same.length > 0) {
    const repeated = same.filter((one) => stepsOf(plain, cell, one) === steps);
    // A cell that keeps its value and its status tells nothing new.
    if (repeated.some(({ sensitive }) => sensitive === isSensitive)) return undefined;
    if (!isSensitive) return same.some(({ sensitive }) => sensitive) ? 'already-published' : undefined;
    if (repeated.length > 0) return undefined;
    return same.some(({ sensitive }) => sensitive) ? 'second-value' : 'already-published';
  }
  // Under another key, a revised value is as likely to be of an unrelated table.
  const latest = all.find(({ release }) => own.includes(release));
  if (!latest || latest.sensitive === isSensitive) return undefined;
  const truth = toFloat(table.value[cell], table.scale);
  const noise = SINGLE_PRECISION * Math.abs(latest.published);
  if (isSensitive) {
    const level = toFloat(
      latest.published < truth ? table.lpl[cell] || table.upl[cell] : table.upl[cell] || table.lpl[cell],
      table.scale,
    );
    return Math.abs(latest.published - truth) + noise < level ? 'already-published' : undefined;
  }
  const published = truth + ((steps - problem.origin[cell]) * Number(table.step)) / 10 ** table.decimals;
  const earlierTruth = latest.published - latest.change;
  return Math.abs(published - earlierTruth) + noise < Math.abs(latest.change) ? 'already-published' : undefined;
}

/** Compares a table with what other releases have published. A retry finds what its first attempt found. */
export function compareWithPast(
  { secret }: Places,
  { plain, identity, input }: Prepared,
  past: Past,
  steps: readonly Float64Array[],
): Finding[] {
  const { latest, releases = [] } = past.ledger;
  const isOther = ({ release }: Publication): boolean => release !== identity.tag;
  const earlierCodes = latest?.release === identity.id ? latest.codesBefore : latest?.codes;
  return plain.flatMap((model, variable) => {
    const found = new Map<ConcernCode, number[]>([
      ['second-value', []],
      ['already-published', []],
    ]);
    for (let cell = 0; cell < model.table.size; cell++) {
      const all = past.histories[variable].of(cell);
      const code = all.length > 0 && concernAt(model, cell, steps[variable][cell], all.filter(isOther), releases);
      if (code) found.get(code)?.push(cell);
    }
    if (earlierCodes && !input.settings.previous)
      found.set('sides-lost', unmatchedCells(secret, model.table, earlierCodes));
    return [...found].map(([code, cells]) => ({ code, variable, cells }));
  });
}
