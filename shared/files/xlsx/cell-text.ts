import type { ZipMember } from '../zip.ts';
import { type Attributes, visitXml } from './xml.ts';

/** The digits that a spreadsheet shows of a number. */
export const SHOWN_DIGITS = 15;
/** What stands in a grid for one level of indent. */
export const INDENT = '  ';

/** What a cell's format adds to its meaning. */
export interface Style {
  readonly kind: 'number' | 'date' | 'percent';
  /** How many digits a whole number is padded to, as the code 01 is. */
  readonly width: number;
  readonly indent: number;
}

export const PLAIN: Style = { kind: 'number', width: 0, indent: 0 };

export function kindOf(id: number, format: string | undefined): Style['kind'] {
  if (format === undefined) {
    const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
    return isDate ? 'date' : id === 9 || id === 10 ? 'percent' : 'number';
  }
  const symbols = format.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|s\.0+|;@$/g, ' ');
  if (symbols.includes('%')) return 'percent';
  return /[ymdhs]/i.test(symbols) && !/[0#?]|general|standard/i.test(symbols) ? 'date' : 'number';
}

export async function readStyles(part: ZipMember | undefined): Promise<Style[]> {
  const formats = new Map<number, string | undefined>();
  const styles: Style[] = [];
  let isOfCells = false;
  await visitXml(part, {
    open(name, { numFmtId, formatCode, indent }) {
      const id = Number(numFmtId);
      if (name === 'numFmt' && styles.length === 0) formats.set(id, formatCode);
      isOfCells ||= name === 'cellXfs';
      if (!isOfCells) return;
      const format = formats.get(id);
      if (name === 'xf')
        styles.push({ kind: kindOf(id, format), width: /^0{2,}$/.exec(format ?? '')?.[0].length ?? 0, indent: 0 });
      if (name === 'alignment') styles.push({ ...(styles.pop() ?? PLAIN), indent: Math.min(Number(indent) || 0, 250) });
    },
    close(name) {
      if (name === 'cellXfs') isOfCells = false;
    },
  });
  return styles;
}

/** A stored number as the spreadsheet shows it, without the noise of its binary form. */
export function numberText(stored: string, { kind, width }: Style, from1904: boolean): string {
  if (kind === 'date') {
    const date = new Date(Math.floor((Number(stored) - (from1904 ? 24_107 : 25_569)) * 86_400_000));
    if (!Number.isNaN(date.getTime())) return date.toISOString().replace(/T00:00:00\.000Z$|\.000Z$/, '');
  }
  const rounded = (number: number): string => String(Number(number.toPrecision(SHOWN_DIGITS)));
  if (kind === 'percent') return `${rounded(100 * Number(stored))}%`;
  return /^\d+$/.test(stored) ? stored.padStart(width, '0') : /^-\d+$/.test(stored) ? stored : rounded(Number(stored));
}

/** Gathers the runs of one string, as a visitor of the elements inside it. */
export class RichText {
  /** Whether a raised footnote mark has been left out of any string. */
  hadFootnotes = false;
  #text = '';
  #isRaised = false;
  #isPhonetic = false;

  open(name: string, { val }: Attributes): void {
    if (name === 'vertAlign') this.#isRaised = val === 'superscript';
    if (name === 'rPh') this.#isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'r') this.#isRaised = false;
    if (name === 'rPh') this.#isPhonetic = false;
    if (name !== 't' || this.#isPhonetic) return;
    // Some superscripts are part of the text and no footnote: units such as m², and ordinals such as 1st.
    const isWording = /\b[kcd]?m$/.test(this.#text) || (/\d$/.test(this.#text) && /^(st|nd|rd|th|er|ème)\b/.test(text));
    if (this.#isRaised && !isWording) this.hadFootnotes = true;
    else this.#text += text;
  }

  take(): string {
    const text = this.#text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.#text = '';
    return text;
  }
}
