import { type Grid, isBlank, type Row } from '../../files/grid.ts';
import { fold, tidy } from '../../table/words.ts';
import { noteIgnored, otherNames, specWith } from '../apply/columns.ts';
import { type Records, recordsOf } from '../apply/records.ts';
import type { CodeColumn, Options } from '../draft.ts';
import { columnLike, recode, textAt } from '../entries.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block, RowUses } from '../plan/reading-plan.ts';
import { follows, withoutAliases } from './labels/choose-columns.ts';
import type { Source } from './source.ts';

/** Primary confidentiality. `D` and `S` are secondary suppressions, which are safe here. */
const STATUSES = {
  C: 'sensitive',
  A: 'sensitive',
  O: 'sensitive',
  T: 'sensitive',
  G: 'sensitive',
  M: 'sensitive',
  F: 'safe',
  D: 'safe',
  S: 'safe',
} as const;
const STRUCTURAL = /^(DATAFLOW|STRUCTURE(_ID|_NAME)?(\[.*\])?|ACTION|SERIES_KEY|OBS_KEY)$/;
const FREE = { id: 'F', name: 'Free (free for publication)' };

/** With labels, a header or a code is `ID: Name`. */
const idOf = (text: string): string => tidy(text).split(/:\s/)[0];

const nameOf = (header: string): string =>
  idOf(header).replace(/^(obs_value|time_period|conf_status|obs_conf|dataflow)$/i, (name) => name.toUpperCase());

/** The header of an SDMX-CSV file, of version 1 or 2. */
export function sdmxHeader({ head }: Grid): Row | undefined {
  return head.find(
    ({ fields }) => /^\s*(DATAFLOW|STRUCTURE)\b/i.test(fields[0]) && fields.map(nameOf).includes('OBS_VALUE'),
  );
}

/** SDMX-CSV as the long table that it is. It comes back with its own rows, and with every status free. */
export function sdmxSource(grid: Grid, block: Block, options: Options, notes: Notes): Source {
  const written = sdmxHeader(grid) as Row;
  const { settings } = options;
  const ids = written.fields.map(nameOf);
  const value = ids.indexOf('OBS_VALUE');
  const status = ids.findIndex((id) => id === 'CONF_STATUS' || id === 'OBS_CONF');
  const own = recordsOf(grid, { ...written, fields: ids }, (column) => column === value, notes);
  const statuses = { ...STATUSES, ...settings.statuses };
  const isFigure = (column: number): boolean =>
    column === value || (otherNames(options).map(fold).includes(fold(ids[column])) && column > value);
  const labels = [...ids.keys()].filter((column) => ids[column] !== '' && !isFigure(column) && column !== status);
  // SDMX-CSV 2 may give a code's name in the next column. A status's name would reveal a sensitive cell too.
  const statusName = status >= 0 && /[a-z]/.test(ids[status + 1] ?? '') && !isFigure(status + 1) ? status + 1 : -1;
  let isLabelled = false;
  const records: Records = {
    ...own,
    scan: (visit) =>
      own.scan((fields, line) => {
        const code = status < 0 ? '' : idOf(fields[status]);
        isLabelled ||= status >= 0 && code !== tidy(fields[status]);
        const fault = (problem: string, fix: string): void => notes.faults.add({ ...own.locate(line), problem, fix });
        if (fields.slice(1, value).every(isBlank)) fault('The row has no codes.', 'Fill them in, or remove it.');
        const isWithheld = ['N', 'E'].includes(code) && !(code in statuses);
        if (isWithheld) {
          const fix = `Remove the row, or say what it is: "statuses": {"${code}": "sensitive"} or "statuses": {"${code}": "safe"}.`;
          fault(`The status ${code} says that this figure is not for publication.`, fix);
        }
        const row = [...fields];
        if (status >= 0) row[status] = isWithheld ? FREE.id : code;
        if (statusName >= 0) row[statusName] = FREE.name;
        visit(row, line);
      }),
  };
  let attributes: number[] = [];
  const choose = (columns: readonly CodeColumn[]): CodeColumn[] => {
    const isNamed = ({ header }: CodeColumn): boolean =>
      options.axes ? specWith(options.axes, header) !== undefined : header === 'TIME_PERIOD';
    const before = columns.filter(({ position, header }) => position < value && !STRUCTURAL.test(header));
    const codes = withoutAliases(before, isNamed).filter((column) => !options.axes || isNamed(column));
    const size = columns[0].ids.length;
    // Keep only attributes that are constant or follow one dimension. Others may reveal a true value or a status.
    const isOfCodes = (column: CodeColumn): boolean =>
      column.texts.length === 1 ||
      (codes.length > 1 && codes.some((other) => follows(column, other) && other.texts.length < size));
    attributes = columns
      .filter((column) => column.position > value && !isOfCodes(column))
      .map(({ position }) => position);
    return codes.map((column) => recode(column, idOf));
  };
  const columns = status < 0 ? settings.columns : { ...settings.columns, status: ids[status] };
  function finish(uses: RowUses): RowUses {
    noteIgnored(records, attributes, notes);
    const freeText = isLabelled ? `${FREE.id}: ${FREE.name}` : FREE.id;
    const asWritten = (position: number, text: (entry: number) => string): CodeColumn =>
      columnLike({ header: tidy(written.fields[position]), position }, uses.presentation.entries, text);
    const shown = uses.presentation.labels
      .filter(({ position }) => !attributes.includes(position))
      .map((column) => asWritten(column.position, (entry) => textAt(column, entry)));
    if (status >= 0) shown.push(asWritten(status, () => freeText));
    const valueHeader = tidy(written.fields[value]);
    return {
      ...uses,
      presentation: { ...uses.presentation, labels: shown, labelsInFull: shown, hasFixedRows: true, valueHeader },
    };
  }
  return {
    records,
    blocks: [block],
    pages: [{ corner: [] }],
    labelling: { labels, choose, finish },
    // Measures and units are dimensions too, so only a dimension that has a total adds up.
    options: { ...options, isDescribed: 'fully', settings: { ...settings, value: 'OBS_VALUE', columns, statuses } },
  };
}
