import { type CsvError, parse } from 'csv-parse/sync';
import { JobFailure } from '../table/failure.ts';
import { fail } from '../table/fault-list.ts';
import { checkLimit, LIMITS } from '../table/limits.ts';
import { fold } from '../table/words.ts';
import { commonest, extent, type Grid, HEAD_ROWS, isBlank, type Row, type RowVisitor } from './grid.ts';
import { spacedSplitter } from './spaced-text.ts';
import type { TextFile } from './text-file.ts';

/** In order of preference: a comma may be a decimal mark, and the others seldom stand in a field. */
const SEPARATORS = ['\t', ';', '|', ','];

/**
 * The fields of a line, if each quote in it opens a field, closes it or is doubled. That is nearly every line, and this is
 * several times faster than the parser that takes the rest.
 */
function splitLine(line: string, separator: string): string[] | undefined {
  const hasQuotes = line.includes('"');
  // A note may begin with a quotation, and go on after it.
  if (hasQuotes && !line.includes(separator) && /^\s*"[^"]*"\s*[^"\s][^"]*$/.test(line)) return [line];
  const fields: string[] = [];
  for (let start = 0, end = 0; start <= line.length; start = end + separator.length) {
    if (hasQuotes && line[start] === '"') {
      let close = line.indexOf('"', start + 1);
      const first = close;
      while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
      end = close + 1;
      if (close < 0 || (end < line.length && !line.startsWith(separator, end))) return undefined;
      const field = line.slice(start + 1, close);
      fields.push(close === first ? field : field.replaceAll('""', '"'));
    } else {
      end = line.indexOf(separator, start);
      if (end < 0) end = line.length;
      const field = line.slice(start, end);
      if (hasQuotes && field.includes('"')) return undefined;
      fields.push(field);
    }
  }
  return fields;
}

/** Turns blocks of whole lines into rows. A quoted field may run on into the next block. */
class RowSplitter {
  readonly #file: string;
  readonly #separator: string;
  readonly #visit: RowVisitor;
  #unclosed = '';
  #line = 1;

  constructor(file: string, separator: string, visit: RowVisitor) {
    this.#file = file;
    this.#separator = separator;
    this.#visit = visit;
  }

  push(block: string): void {
    const text = this.#unclosed + block;
    this.#unclosed = '';
    const lines = text.split('\n');
    for (let at = 0; at + 1 < lines.length; at++) {
      const fields = splitLine(lines[at], this.#separator);
      if (!fields) {
        this.#parse(lines.slice(at).join('\n'));
        return;
      }
      this.#visit(fields, this.#line++);
    }
  }

  end(): void {
    if (this.#unclosed !== '') this.#badQuote(this.#line);
  }

  #parse(text: string): void {
    const firstLine = this.#line;
    // The library's errors quote fields, so none may be thrown.
    const errors: CsvError[] = [];
    const rows: string[][] = parse(text, {
      delimiter: this.#separator,
      record_delimiter: '\n',
      trim: this.#separator !== '\t',
      relax_quotes: true,
      relax_column_count: true,
      skip_records_with_error: true,
      on_skip: (error) => void (error && errors.push(error)),
    });
    const wrong = errors.find(({ code }) => code !== 'CSV_QUOTE_NOT_CLOSED');
    if (wrong) this.#badQuote(firstLine + Number(wrong.lines) - 1);
    for (const fields of rows) {
      this.#visit(fields, this.#line++);
      for (const field of fields) if (field.includes('\n')) this.#line += field.split('\n').length - 1;
    }
    if (errors.length === 0) return;
    const lines = text.split('\n');
    this.#unclosed = lines.slice(this.#line - firstLine).join('\n');
    checkLimit('lineLength', this.#unclosed.length, this.#file, `line ${this.#line}`);
  }

  #badQuote(line: number): never {
    fail('bad-input', {
      file: this.#file,
      place: `line ${line}`,
      problem: 'A quoted field is not closed where it should be. The file may be cut off.',
      fix: 'Close the quote just before the separator, double each quote inside it, or export the file again.',
    });
  }
}

function headWith(file: string, start: string, separator: string): Row[] {
  const head: Row[] = [];
  try {
    new RowSplitter(file, separator, (fields, line) => {
      if (head.length < HEAD_ROWS && extent(fields) > 0) head.push({ fields, line });
    }).push(start);
  } catch (error) {
    // A wrong separator makes quotes look broken, so retry without them. The full scan reports any real fault.
    if (!(error instanceof JobFailure)) throw error;
    return headWith(file, start.replaceAll('"', ''), separator);
  }
  return head;
}

/** The separator that shows a header with a known name, or else gives most rows the same number of fields. */
function chooseSeparator(file: string, start: string, headers: readonly string[]): string {
  const declared = /^"?sep=(.)"?\n/i.exec(start);
  if (declared && SEPARATORS.includes(declared[1])) return declared[1];
  const known = new Set(headers.map(fold));
  const trials = SEPARATORS.map((separator) => {
    const rows = headWith(file, start, separator).filter(({ fields }) => fields.length > 1);
    const named = rows.some(({ fields }) => fields.slice(0, LIMITS.columns).some((field) => known.has(fold(field))));
    return { separator, score: commonest(rows.map(({ fields }) => fields.length)).times + (named ? 2 * HEAD_ROWS : 0) };
  });
  const best = Math.max(...trials.map(({ score }) => score));
  const slack = Math.floor((best % (2 * HEAD_ROWS)) / 5);
  return trials.find(({ score }) => score > 0 && score >= best - slack)?.separator ?? ',';
}

type Rows = Pick<Grid, 'head' | 'scan'>;

function separatedRows(file: TextFile, start: string, separator: string): Rows {
  return {
    head: headWith(file.name, start, separator),
    async scan(visit) {
      const splitter = new RowSplitter(file.name, separator, visit);
      for await (const { text } of file.blocks()) splitter.push(text);
      splitter.end();
    },
  };
}

function spacedRows(file: TextFile, start: string): Rows {
  const lines = start.split('\n');
  const split = spacedSplitter(lines);
  const rows = lines.map((line, at) => ({ fields: split(line), line: at + 1 }));
  return {
    head: rows.filter(({ fields }) => extent(fields) > 0).slice(0, HEAD_ROWS),
    scan: (visit) => file.eachLine((text, line) => visit(split(text), line)),
  };
}

function isHeader({ fields }: Row, headers: readonly string[]): boolean {
  return fields.some((field) => headers.map(fold).includes(fold(field)));
}

/** R gives its column of row names no header, so that the first row is a field short. */
function withRowNames(rows: Rows): Rows {
  const [header, ...body] = rows.head;
  const isShort =
    body.length > 1 &&
    header.fields.length > 1 &&
    body.every(({ fields }) => fields.length === header.fields.length + 1) &&
    body.some(({ fields }) => !isBlank(fields.at(-1))) &&
    new Set(body.map(({ fields }) => fields[0])).size === body.length &&
    body[0].fields.slice(1).some((field) => /^(-?[\d.,]+|NA)$/.test(field) && !/^(19|20)\d\d$/.test(field));
  if (!isShort) return rows;
  const fields = ['', ...header.fields];
  return {
    head: [{ ...header, fields }, ...body],
    scan: (visit) => rows.scan((own, line) => visit(line === header.line ? fields : own, line)),
  };
}

/** `headers` are names that the header row may hold, which help to tell the separator. */
export async function openCsv(file: TextFile, headers: readonly string[], declaredSeparator?: string): Promise<Grid> {
  let start = '';
  for await (const { text, line } of file.blocks()) {
    start += text;
    if (start.length > 1 << 15 && (line > 3 || start.length > LIMITS.lineLength)) break;
  }
  start = `${start.split('\n', 4 * HEAD_ROWS).join('\n')}\n`;
  const separator = declaredSeparator ?? chooseSeparator(file.name, start, headers);
  const own = separatedRows(file, start, separator);
  const isMostly = (rows: readonly Row[]): boolean => 2 * rows.length > own.head.length;
  const isSeparated = declaredSeparator || isMostly(own.head.filter(({ fields }) => fields.length > 1));
  const spaced = isSeparated ? own : spacedRows(file, start);
  // Spaces separate fields only if most rows then have a number: a lone column of codes may contain spaces too.
  const hasNumber = ({ fields }: Row): boolean => fields.slice(1).some((field) => /^-?[\d.]+$/.test(field));
  const isSpaced = isMostly(spaced.head.filter(hasNumber));
  const { head, scan } = withRowNames(isSpaced && !isHeader(own.head[0], headers) ? spaced : own);
  for (const { fields, line } of head) checkLimit('columns', fields.length, file.name, `line ${line}`);
  return { file: file.name, text: { file, separator }, head, scan, place: (line) => `line ${line}` };
}
