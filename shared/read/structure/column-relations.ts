import { parseRelation, type Relation } from '../../settings/relations.ts';
import { FaultList, fail } from '../../table/fault-list.ts';
import { type ColumnSum, cellName } from '../../table/table.ts';
import { fold, suggest } from '../../table/words.ts';
import { findColumnSums, whereSumHolds } from '../arithmetic/column-sums.ts';
import type { Linked } from './link.ts';
import type { Shared } from './tabulate.ts';

/** A sum among the value columns. If it `isPart`, its total has a rest besides. */
export interface ColumnRelation extends ColumnSum {
  readonly isPart?: boolean;
}

/** The position of the value column that a setting names. */
export function variableNamed({ variables, settingsKey: file }: Shared, name: string, place: string): number {
  const known = variables.map(({ variable }) => variable);
  const at = known.map(fold).indexOf(fold(name));
  if (at >= 0) return at;
  const fix = `${suggest(name, known)}List it in "value". The value columns are ${known.join(', ')}.`;
  fail('bad-settings', { file, place, problem: `There is no value column ${name}.`, fix });
}

/** The relations that the settings declare, or else the sums that the figures show. One that fails in a few cells is refused. */
export function relationsOf({ structure, facts, tables }: Linked, shared: Shared): ColumnRelation[] {
  const { variables, settings, notes, isMicrodata, warnings } = shared;
  const columns = variables.map((variable, v) => ({ ...variable, facts: facts[v] }));
  const found: ColumnRelation[] = findColumnSums(columns, structure.inner);
  const says = ({ total, parts, isPart }: ColumnRelation): string =>
    `${variables[total].variable} is ${isPart ? 'at least' : 'the sum of'} ${parts.map((v) => variables[v].variable).join(' and ')}`;
  const declared = settings.relations?.map((text, at): ColumnRelation => {
    const relation = parseRelation(text) as Relation;
    const [total, ...parts] = [relation.total, ...relation.parts].map((name) =>
      variableNamed(shared, name, `relations[${at}]`),
    );
    return { total, parts, isPart: relation.isPart, holds: whereSumHolds(columns, total, parts, relation.isPart) };
  });
  for (const sum of declared ? found : []) {
    if ([sum.total, ...sum.parts].every((v) => declared?.some(({ total, parts }) => [total, ...parts].includes(v))))
      continue;
    warnings.add(
      `In the figures ${says(sum)}, and "relations" does not say so. If a reader knows it, add it, or any of them shows the others' changes.`,
    );
  }
  const faults = new FaultList('not-additive');
  for (const relation of declared ?? found) {
    const { holds, isPart } = relation;
    if (!declared) notes.decide('proved', `${says(relation)}, and is published so.`);
    // Records with a blank leave some cells of microdata without the sum.
    if (isMicrodata && !declared) continue;
    const isRefused = settings.nonAdditive === 'refuse' || isPart;
    for (let cell = holds.indexOf(0); isRefused && cell >= 0; cell = holds.indexOf(0, cell + 1)) {
      faults.add({
        file: tables[0].draft.file,
        place: cellName(structure, cell),
        problem: `${declared ? '"relations" says that' : 'Elsewhere'} ${says(relation)}, and here it is not.`,
        fix: `Correct the figures. If ${declared ? 'the relation is not meant, remove it' : 'the sum is not meant, set "relations": []'}.`,
      });
    }
    holds.fill(1);
  }
  faults.check();
  return declared ?? found;
}
