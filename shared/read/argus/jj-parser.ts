import { abs, type Decimal, difference, parseDecimal, powerOfTen, shortest, toFloat } from '../../table/decimal.ts';
import { DecimalColumn } from '../../table/decimal-column.ts';
import { FaultList } from '../../table/fault-list.ts';
import { checkCells, checkLimit, LIMITS, type OnCellsRead } from '../../table/limits.ts';
import { quote } from '../../table/words.ts';

const STATUSES = ['s', 'u', 'z', 'm', 'x', 'w'];
/** Programs write an infinite bound in words, or as a huge number. */
const NO_BOUND = /^[+-]?(inf(inity)?|[\d.]+e\+?0*([3-9]\d|[1-9]\d\d))$/i;
const CELL_FORMAT = 'Write: index value cost status lower upper lpl upl sliding.';
const RELATION_FORMAT = 'Write: rhs count : index (coefficient) ...';

function exceeds(a: Decimal, b: Decimal): boolean {
  return (a.scale === b.scale ? a.units - b.units : difference(a, b).units) > 0n;
}

/** Takes a JJ file a line at a time. Cells are kept in the file's order. */
export class JjParser {
  readonly cells = {
    index: [] as number[],
    status: [] as string[],
    cost: [] as number[],
    value: new DecimalColumn(),
    lower: new DecimalColumn(),
    upper: new DecimalColumn(),
    lpl: new DecimalColumn(),
    upl: new DecimalColumn(),
  };
  readonly terms = { start: [0], cell: [] as number[], coefficient: [] as number[], line: [] as number[] };
  readonly rhs = new DecimalColumn();
  readonly #file: string;
  readonly #onCellsRead?: OnCellsRead;
  readonly #faults = new FaultList('bad-input');
  #line = 0;
  #hasBegun = false;
  #size?: number;
  #relations?: number;
  #lineOf = new Int32Array(0);
  /** The words of a relation that goes on in the next line. */
  #open: string[] = [];

  constructor(file: string, onCellsRead?: OnCellsRead) {
    this.#file = file;
    this.#onCellsRead = onCellsRead;
  }

  read(written: string, line: number): void {
    const words = written.match(/[^\s():]+/g);
    if (!words) return;
    this.#line = line;
    if (!this.#hasBegun) {
      if (words.join() !== '0')
        this.#stop('A JJ file starts with a line that holds only 0.', 'Check that this is one.');
      this.#hasBegun = true;
    } else if (this.#size === undefined) {
      this.#size = this.#count(words, 'cells');
      if (this.#size === 0) this.#stop('The problem has no cells.', 'Export it again.');
      checkCells(this.#size, this.#onCellsRead, this.#file, `line ${line}`);
      this.#lineOf = new Int32Array(this.#size);
    } else if (this.cells.index.length < this.#size) this.#readCell(words);
    else if (this.#relations === undefined) this.#relations = this.#count(words, 'relations');
    else if (this.terms.line.length < this.#relations) this.#readRelation(words, written.includes(':'));
    else {
      const fix = 'Keep one problem in a file. sdcTable appends to a file that exists: delete it, and write it again.';
      this.#stop('The file goes on after its last relation.', fix);
    }
  }

  finish(): void {
    if (this.terms.line.length !== this.#relations) {
      const read = `${this.cells.index.length} of ${this.#size ?? 'its'} cells and ${this.terms.line.length} of ${this.#relations ?? 'its'} relations`;
      this.#stop(`The file is cut off: it ends after ${read}.`, 'Export or upload it again.');
    }
    this.#faults.check();
  }

  #fault(problem: string, fix: string, detail?: string): undefined {
    this.#faults.add({ file: this.#file, place: `line ${Math.max(this.#line, 1)}`, problem, fix, detail });
  }

  /** Ends the job at once, for a fault after which the remaining lines cannot be interpreted. */
  #stop(problem: string, fix: string): void {
    this.#fault(problem, fix);
    this.#faults.check();
  }

  #count(words: readonly string[], what: string): number {
    if (!/^\d{1,15}$/.test(words.join())) {
      this.#stop(`This line should hold the number of ${what}.`, 'Check it, and that the count before it is right.');
    }
    return Number(words[0]);
  }

  #number(word: string, what: string): Decimal | undefined {
    const number = word.length <= 2 * LIMITS.digits ? parseDecimal(word) : undefined;
    if (number && number.scale <= LIMITS.digits && abs(number.units) < powerOfTen(LIMITS.digits + number.scale))
      return number;
    const fix = `Write a plain number of at most ${LIMITS.digits} digits.`;
    return this.#fault(`The ${what} is not a number.`, fix, quote(word));
  }

  #index(word: string): number | undefined {
    const index = Number(word);
    if (Number.isInteger(index) && index >= 0 && index < this.#lineOf.length) return index;
    const problem = `A cell's index is not between 0 and ${this.#lineOf.length - 1}.`;
    return this.#fault(problem, 'Number the cells from 0.', quote(word));
  }

  #readCell(words: readonly string[]): void {
    const { cells } = this;
    if (words.length === 1)
      this.#stop('There are fewer cells than the file declares, or it is cut off.', 'Export it again.');
    if (words.length !== 9 && words.length !== 8) {
      cells.index.push(0);
      this.#fault(`The line has ${words.length} fields, and a cell has 9. The file may be cut off.`, CELL_FORMAT);
      return;
    }
    const index = this.#index(words[0]);
    if (index !== undefined && this.#lineOf[index] > 0) {
      this.#fault(`This is a duplicate of the cell on line ${this.#lineOf[index]}.`, 'List each cell once.');
    }
    if (index !== undefined) this.#lineOf[index] = this.#line;
    const status = STATUSES[STATUSES.indexOf(words[3].toLowerCase())];
    if (!status) this.#fault('The status is not a known one.', `Use one of ${STATUSES.join(', ')}.`, quote(words[3]));
    const value = this.#number(words[1], 'value');
    const cost = this.#number(words[2], 'cost');
    const lower = NO_BOUND.test(words[4]) && words[4][0] === '-' ? undefined : this.#number(words[4], 'lower bound');
    const upper = NO_BOUND.test(words[5]) && words[5][0] !== '-' ? undefined : this.#number(words[5], 'upper bound');
    const lpl = status === 'u' ? this.#number(words[6], 'lower level') : undefined;
    const upl = status === 'u' ? this.#number(words[7], 'upper level') : undefined;
    if ((cost && cost.units < 0n) || (lpl && lpl.units < 0n) || (upl && upl.units < 0n)) {
      this.#fault('A cost or a protection level is negative.', 'Give its size, without a sign.');
    }
    if (value && ((lower && exceeds(lower, value)) || (upper && exceeds(value, upper)))) {
      const fix = 'Widen the bounds, which are absolute. sdcTable can write bounds that are too narrow.';
      const detail = `cell ${index} is ${words[1]}, with bounds ${words[4]} and ${words[5]}`;
      this.#fault('The value is outside its own bounds.', fix, detail);
    }
    cells.index.push(index ?? 0);
    cells.status.push(status);
    cells.cost.push(cost ? toFloat(cost.units, cost.scale) : 0);
    cells.value.push(value);
    cells.lower.push(lower);
    cells.upper.push(upper);
    cells.lpl.push(lpl);
    cells.upl.push(upl);
  }

  #readRelation(more: string[], startsAnew: boolean): void {
    const miscounted = (): void => {
      this.#fault('A relation does not have as many terms as it declares.', RELATION_FORMAT);
      this.terms.line.push(this.#line);
      this.#open = [];
    };
    if (this.#open.length > 0 && startsAnew) miscounted();
    for (const word of more) this.#open.push(word);
    const words = this.#open;
    const length = 2 + 2 * Number(words[1]);
    if (words.length < length && length <= 2 * LIMITS.cells) return;
    if (words.length === length) this.#addRelation(words);
    else miscounted();
    this.#open = [];
  }

  /** Scales the relation so that its coefficients are whole, and gives a repeated cell one term. */
  #addRelation(words: readonly string[]): void {
    const stated: { cell: number; coefficient: Decimal }[] = [];
    let scale = 0;
    for (let at = 2; at < words.length; at += 2) {
      const [cell, coefficient] = [this.#index(words[at]), this.#number(words[at + 1], 'coefficient')];
      if (cell === undefined || !coefficient) continue;
      stated.push({ cell, coefficient: coefficient.scale > 0 ? shortest(coefficient) : coefficient });
      scale = Math.max(scale, stated[stated.length - 1].coefficient.scale);
    }
    const sums = new Map<number, number>();
    for (const { cell, coefficient } of stated) {
      sums.set(cell, (sums.get(cell) ?? 0) + Number(coefficient.units) * 10 ** (scale - coefficient.scale));
    }
    for (const [cell, coefficient] of sums) {
      if (Math.abs(coefficient) > 1e9)
        this.#stop('A coefficient has more than 9 digits.', 'Scale the relation to small whole numbers.');
      if (coefficient === 0) continue;
      this.terms.cell.push(cell);
      this.terms.coefficient.push(coefficient);
    }
    const rhs = this.#number(words[0], 'right-hand side');
    this.rhs.push(rhs && { units: rhs.units * powerOfTen(scale), scale: rhs.scale });
    checkLimit('terms', this.terms.cell.length + this.terms.line.length, this.#file);
    this.terms.start.push(this.terms.cell.length);
    this.terms.line.push(this.#line);
  }
}
