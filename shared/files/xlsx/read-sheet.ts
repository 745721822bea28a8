import { checkCells, checkLimit, LIMITS, type OnCellsRead } from '../../table/limits.ts';
import type { CellLook } from '../../table/look.ts';
import { addressOf, columnLetters } from '../../table/range.ts';
import { extent, type Grid, HEAD_ROWS, type Merge, type Row } from '../grid.ts';
import type { ZipMember } from '../zip.ts';
import { INDENT, numberText, PLAIN, RichText, type Style } from './cell-text.ts';
import { SheetLookReader } from './sheet-look.ts';
import { type Attributes, isSet, visitXml, type XmlVisitor } from './xml.ts';

/** What the sheets of one workbook share. */
export interface Book {
  readonly file: string;
  readonly strings: readonly string[];
  readonly styles: readonly Style[];
  readonly looks: readonly CellLook[];
  readonly from1904: boolean;
  /** Whether raised footnote marks were left out of `strings`. */
  readonly hadFootnotes: boolean;
  readonly onCellsRead?: OnCellsRead;
}

/** Appends a space to text that starts like a number, so that the text `1.234` differs from the number 1.234. */
function typedText(text: string): string {
  return /^\s*-?\d/.test(text) ? `${text.trimEnd()} ` : text;
}

class SheetReader implements XmlVisitor {
  readonly rows: string[][] = [];
  readonly formatting = { hiddenRows: new Set<number>(), hiddenColumns: new Set<number>(), merges: [] as Merge[] };
  readonly rich = new RichText();
  readonly look = new SheetLookReader();
  width = 0;
  readonly #book: Book;
  #line = 0;
  #column = -1;
  #outline = 0;
  #cell: Attributes = {};
  #stored?: string;
  #hasFormula = false;

  constructor(book: Book) {
    this.#book = book;
  }

  open(name: string, attributes: Attributes): void {
    const { hiddenRows, hiddenColumns, merges } = this.formatting;
    if (name === 'c') {
      this.#cell = attributes;
      this.#column = attributes.r ? addressOf(attributes.r).column : this.#column + 1;
      this.#stored = undefined;
      this.#hasFormula = false;
    } else if (name === 'row') {
      this.#line = Number(attributes.r ?? this.#line + 1);
      this.#column = -1;
      this.#outline = Math.min(Number(attributes.outlineLevel) || 0, LIMITS.hierarchyDepth);
      if (isSet(attributes.hidden) || attributes.ht === '0') hiddenRows.add(this.#line);
    } else if (name === 'col' && (isSet(attributes.hidden) || attributes.width === '0')) {
      const last = Math.min(Number(attributes.max), LIMITS.columns);
      for (let column = Number(attributes.min); column <= last; column++) hiddenColumns.add(column - 1);
    } else if (name === 'mergeCell') {
      const [first, last = first] = (attributes.ref ?? '').split(':').map(addressOf);
      merges.push({ first, last });
    } else this.rich.open(name, attributes);
    this.look.open(name, attributes, this.#line, this.#column);
  }

  close(name: string, text: string): void {
    if (name === 'v') this.#stored = text;
    else if (name === 'c') this.#endCell();
    else if (name === 'f') this.#hasFormula = true;
    else if (name === 'is') this.#stored = this.rich.take();
    else this.rich.close(name, text);
  }

  /** An error, or a formula with no saved result, becomes a word. A blank protection level would mean "safe". */
  #field(style: Style): string {
    const type = this.#cell.t;
    const stored = this.#stored;
    if (type === 'e') return '#ERROR';
    if ((type === 'str' || type === 'inlineStr') && stored !== undefined) return typedText(stored);
    if (!stored) return this.#hasFormula ? '#FORMULA-WITHOUT-SAVED-RESULT' : '';
    if (type === 's') return typedText(this.#book.strings[Number(stored)]);
    if (type === 'b') return String(isSet(stored));
    if (type === 'd') return stored.replace(/T00:00:00(\.000)?Z?$/, '');
    return numberText(stored.trim(), style, this.#book.from1904);
  }

  #endCell(): void {
    const { file, styles, onCellsRead } = this.#book;
    const style = styles[Number(this.#cell.s ?? 0)] ?? PLAIN;
    const field = this.#field(style);
    if (field === '') return;
    this.width = Math.max(this.width, this.#column + 1);
    checkLimit('columns', this.width, file);
    // Estimate the table's cells: in a long table, one cell takes a row of several fields.
    checkCells(this.#line * Math.max(1, this.width / LIMITS.dimensions), onCellsRead, file);
    const isFirst = !this.rows[this.#line - 1];
    const isLabel = isFirst || (this.#cell.t ?? 'n') !== 'n';
    const depth = isLabel ? style.indent || (isFirst ? this.#outline : 0) : 0;
    this.rows[this.#line - 1] ??= [];
    this.rows[this.#line - 1][this.#column] = INDENT.repeat(depth) + field;
  }
}

/** Reads a sheet as a grid. Its indents and outline levels become spaces before the labels. */
export async function readSheet(part: ZipMember, sheet: string, isHidden: boolean, book: Book): Promise<Grid> {
  const reader = new SheetReader(book);
  await visitXml(part, reader);
  const { rows, width, formatting, rich } = reader;
  const fieldsAt = (at: number): string[] => Array.from({ length: width }, (_, column) => rows[at]?.[column] ?? '');
  const head: Row[] = [];
  for (let at = 0; at < rows.length && head.length < HEAD_ROWS; at++) {
    if (rows[at] && extent(rows[at]) > 0) head.push({ fields: fieldsAt(at), line: at + 1 });
  }
  return {
    file: book.file,
    sheet,
    head,
    look: reader.look.finish(book.looks, formatting.merges),
    formatting: { ...formatting, isHidden, hadFootnotes: book.hadFootnotes || rich.hadFootnotes },
    place: (line, column) =>
      `sheet ${sheet}, ${column === undefined ? `row ${line}` : `cell ${columnLetters(column)}${line}`}`,
    async scan(visit) {
      for (let at = 0; at < rows.length; at++) visit(fieldsAt(at), at + 1);
    },
  };
}
