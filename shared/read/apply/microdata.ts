import { withNumbers } from '../../files/numbers.ts';
import { needsOf } from '../../rules/catalogue.ts';
import { allRules } from '../../rules/policy.ts';
import { type Decimal, ONE, toFloat } from '../../table/decimal.ts';
import { counted, fail, type Where } from '../../table/fault-list.ts';
import { checkCells, checkLimit } from '../../table/limits.ts';
import { Tally } from '../../table/tally.ts';
import { TupleIndex } from '../../table/tuple-index.ts';
import { detach, fold, quote } from '../../table/words.ts';
import { type Draft, numberStyleOf, type Options } from '../draft.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import { Columns, needsNoValue, noteIgnored, valueNames } from './columns.ts';
import { contributorColumns, recordKeeper, unitName } from './record-keeper.ts';
import { originOf, type Records } from './records.ts';

/** What looks on while microdata is read, to find faults in it. */
export interface Watcher {
  onSpare(columns: Columns): void;
  /** Is given each record's first amount, or NaN. */
  onRecord(amount: number, entry: number, fields: readonly string[], line: number): void;
}

/** Streams contributors' records into one entry for each combination of codes. */
export async function readMicrodata(
  records: Records,
  options: Options,
  watcher: Watcher,
  notes: Notes,
): Promise<Draft<Tally>> {
  const { settings } = options;
  const { file, header } = records;
  if (!options.axes) {
    fail('bad-settings', {
      file: options.settingsKey ?? file,
      place: 'dimensions',
      problem: 'Microdata needs its dimensions named, since any column could identify a contributor.',
      fix: 'List them, such as "dimensions": ["region", "size"].',
    });
  }
  const columns = new Columns(records, options);
  const names = valueNames(settings);
  // With no column to sum, each record counts for one.
  const countsRecords = needsNoValue(settings) && !header.some((name) => fold(name) === names[0]);
  const values = countsRecords ? [-1] : names.map((name) => columns.take(name, 'value'));
  const axes = columns.takeAxes(options.axes);
  const contributors = contributorColumns(columns, settings);
  const { holding, weight } = contributors;
  for (const role of Object.keys(settings.columns).filter((name) => name !== 'value')) {
    columns.fault(`"columns" names ${role}, which microdata does not have.`, 'Remove it, or remove "microdata".');
  }
  if (holding < 0 && allRules(settings).some((rule) => 'level' in rule && rule.level === 'holding')) {
    const problem = 'A rule judges holdings, and no column names them.';
    columns.fault(problem, 'Name it in "holding", or remove the rule\'s "level".');
  }
  watcher.onSpare(columns);
  columns.check();
  noteIgnored(
    records,
    [...header.keys()].filter((at) => header[at] && !columns.taken.has(at)),
    notes,
  );
  const codes = axes.flatMap((axis) => axis.columns);

  const { result, mark } = await withNumbers(records, numberStyleOf(options), notes.faults, async (numbers) => {
    const entries = new TupleIndex(codes.length);
    const tuple = new Int32Array(codes.length);
    const { ranks, units } = needsOf(settings);
    const tallies = values.map(() => new Tally(ranks, units && holding >= 0));
    const written = values.map(() => 0);
    const holdings = new Map<string, number>();
    const lines: number[] = [];
    const keeper = recordKeeper(records, contributors, numbers.isMissing, notes);
    // A record's amounts: those that floats hold, with their decimals, and the others.
    const [plain, scales] = [0, 1].map(() => new Float64Array(values.length));
    const exact: (Decimal | undefined)[] = [];
    let [line, at, blanks] = [0, 0, 0];
    const here = (): Where => records.locate(line, at);
    const number = (fields: readonly string[], column: number): Decimal | undefined => {
      at = column;
      return numbers.read(fields[column], header[column], here);
    };
    const holdingOf = (field: string): number => {
      const name = unitName(field);
      if (numbers.isMissing(name)) return -1;
      if (!holdings.has(name)) holdings.set(detach(name), holdings.size);
      return holdings.get(name) as number;
    };
    await records.scan((fields, recordLine) => {
      line = recordLine;
      const copies = weight < 0 ? ONE : number(fields, weight);
      if (copies ? copies.units < 0n : numbers.isMissing(fields[weight])) {
        const problem = 'A weight is blank or negative.';
        notes.faults.add({ ...here(), problem, fix: 'Give every record a weight.', detail: quote(fields[weight]) });
      }
      if (!copies || copies.units <= 0n) return;
      const group = holding < 0 ? -1 : holdingOf(fields[holding]);
      const isPlain = group < 0 && copies.units === 1n && copies.scale === 0;
      let filled = 0;
      for (let v = 0; v < values.length; v++) {
        plain[v] = !isPlain ? Number.NaN : countsRecords ? 1 : numbers.readPlain(fields[values[v]]);
        scales[v] = countsRecords || Number.isNaN(plain[v]) ? 0 : numbers.plainScale;
        exact[v] = !Number.isNaN(plain[v]) ? undefined : countsRecords ? ONE : number(fields, values[v]);
        if (exact[v] || !Number.isNaN(plain[v])) filled++;
      }
      blanks += values.length - filled;
      if (filled === 0) return;
      for (let c = 0; c < codes.length; c++) tuple[c] = codes[c].idOf(fields[codes[c].position]);
      const entry = entries.add(tuple);
      if (entry === lines.length) checkCells(lines.push(line), options.onCellsRead, file);
      for (let v = 0; v < values.length; v++) {
        const amount = exact[v];
        written[v] = Math.max(written[v], amount?.scale ?? scales[v]);
        if (amount) tallies[v].add(entry, amount, copies, group);
        else tallies[v].addPlain(plain[v], scales[v]);
        if (group >= 0) checkLimit('holdings', tallies[v].holdingPairs, file);
      }
      const first = exact[0] ? toFloat(exact[0].units, exact[0].scale) : plain[0];
      watcher.onRecord(countsRecords ? Number.NaN : first, entry, fields, line);
      keeper.add(entry, copies, fields, line);
    });
    return { entries, tallies, written, lines, blanks, keeper };
  });

  const { entries, tallies, written, lines, blanks, keeper } = result;
  if (entries.size === 0) {
    notes.faults.check();
    fail('bad-input', { file, problem: 'No record has a value.', fix: 'Check that "value" names the right column.' });
  }
  if (blanks > 0)
    notes.warnings.add(`${titleOf(records)}: left out ${counted(blanks, 'contribution')} without a value.`);
  for (const [c, column] of codes.entries()) column.ids = entries.column(c);
  return {
    ...originOf(records),
    mark,
    entries: entries.size,
    axes,
    variables: tallies.map((body, v) => ({
      header: header[values[v]] ?? names[v],
      position: values[v],
      written: written[v],
      scale: body.scale,
      body,
    })),
    hasHoldings: holding >= 0,
    records: { ...keeper.kept(entries.size), amounts: tallies.map(({ amounts }) => amounts.list) },
    markedBy: [],
    locate: (entry, column) => records.locate(lines[entry], column),
  };
}
