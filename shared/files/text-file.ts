import { isAscii } from 'node:buffer';
import iconv from 'iconv-lite';
import { fail } from '../table/fault-list.ts';
import type { Dialect } from '../table/layout.ts';
import { checkLimit } from '../table/limits.ts';
import type { InputFile } from './input-file.ts';

const PIECE = 1 << 16;
const LEGACY = 'windows-1252';

/** How a text file was saved. */
type TextStyle = Pick<Dialect, 'encoding' | 'bom' | 'newline'>;

export const PLAIN_TEXT: TextStyle = { encoding: 'utf-8', bom: false, newline: '\n' };

async function* pieces(file: InputFile): AsyncIterable<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of file.open()) {
    held = Buffer.concat([held, chunk]);
    for (; held.length >= PIECE; held = held.subarray(PIECE)) yield held.subarray(0, PIECE);
  }
  yield held;
}

/** The encoding that a file's first bytes show. */
function markedEncoding(start: Buffer): { encoding: string; bom: boolean } | undefined {
  if (start[0] === 0xef && start[1] === 0xbb && start[2] === 0xbf) return { encoding: 'utf-8', bom: true };
  if (start[0] === 0xff && start[1] === 0xfe) return { encoding: 'utf-16le', bom: true };
  if (start[0] === 0xfe && start[1] === 0xff) return { encoding: 'utf-16be', bom: true };
  if (start[0] && start[1] === 0 && start[2] && start[3] === 0) return { encoding: 'utf-16le', bom: false };
  if (start[0] === 0 && start[1] && start[2] === 0 && start[3]) return { encoding: 'utf-16be', bom: false };
  return undefined;
}

/** A legacy code page seldom forms a UTF-8 sequence by chance. A sequence cut off at the end counts for neither. */
function looksLikeUtf8(bytes: Buffer): boolean {
  const beyondAscii = new TextDecoder().decode(bytes, { stream: true }).replace(/[\0-\x7f]+/g, '');
  return beyondAscii.replaceAll('\ufffd', '').length * 2 >= beyondAscii.length;
}

/** For text that is neither UTF-8 nor Windows-1252. Accents stand alone among Latin letters, and other scripts do not. */
function likeliestEncoding(bytes: Buffer): { encoding: string } | undefined {
  const runs = bytes.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  const isLatin = runs.join('').length < 1.6 * runs.length;
  const choices = isLatin ? ['windows-1250', 'windows-1257'] : ['shift_jis', 'gbk', 'windows-1251'];
  const encoding = choices.find((name) => !iconv.decode(bytes, name).slice(0, -1).includes('\ufffd'));
  return encoding && !bytes.includes(0) ? { encoding } : undefined;
}

function countLines(text: string): number {
  let lines = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}

/** Text in any usual encoding and with any line ends, read as a stream. */
export class TextFile {
  readonly name: string;
  /** Complete once the file has been read to its end, as is `endsInMidLine`. */
  style: TextStyle = PLAIN_TEXT;
  endsInMidLine = false;
  readonly #file: InputFile;
  readonly #encoding?: string;
  /** The first piece of the file that is not ASCII. */
  #firstLegacy: Buffer = Buffer.alloc(0);

  /** `encoding` applies unless the file is marked with its own. */
  constructor(file: InputFile, encoding?: string) {
    this.name = file.name;
    this.#file = file;
    this.#encoding = encoding;
  }

  /** Whether the file was read as Windows-1252 only because it is not valid UTF-8. */
  get isGuessed(): boolean {
    return this.#encoding === undefined && this.style.encoding === LEGACY;
  }

  async *#decoded(): AsyncIterable<string> {
    let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
    let isFirst = true;
    for await (const piece of pieces(this.#file)) {
      const marked = isFirst ? markedEncoding(piece) : undefined;
      isFirst = false;
      if (!decoder && (marked || this.#encoding || !isAscii(piece))) {
        const encoding = marked?.encoding ?? this.#encoding ?? (looksLikeUtf8(piece) ? 'utf-8' : LEGACY);
        this.style = { ...this.style, encoding, bom: marked?.bom ?? false };
        decoder = iconv.getDecoder(encoding);
        this.#firstLegacy = piece;
      }
      yield decoder ? decoder.write(piece) : piece.toString('latin1');
    }
    yield decoder?.end() ?? '';
  }

  /** Whole lines, each ended by `\n`, many at a time. `line` is the number of the first. */
  async *blocks(): AsyncIterable<{ text: string; line: number }> {
    let line = 1;
    let rest = '';
    const block = (raw: string): { text: string; line: number } => {
      if (line === 1) this.style = { ...this.style, newline: /\r\n?|\n/.exec(raw)?.[0] ?? '\n' };
      const text = raw.includes('\r') ? raw.replace(/\r\n?/g, '\n') : raw;
      const unreadable = text.indexOf('\ufffd');
      if (unreadable >= 0) {
        fail('bad-input', {
          file: this.name,
          place: `line ${line + countLines(text.slice(0, unreadable))}`,
          problem: `A character here is not valid ${this.style.encoding}: the file has another encoding, mixes two, or is not text.`,
          fix: 'Save it as CSV in UTF-8, or name its encoding in the "encoding" setting.',
          settings: this.isGuessed ? likeliestEncoding(this.#firstLegacy) : undefined,
        });
      }
      const first = line;
      line += countLines(text);
      return { text, line: first };
    };
    for await (const decoded of this.#decoded()) {
      // A carriage return at the very end may be the first half of a line end.
      const text = rest + decoded;
      const end = Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r')) + 1;
      rest = text.slice(end);
      if (end > 0) yield block(text.slice(0, end));
      checkLimit('lineLength', rest.length, this.name, `line ${line}`);
    }
    // DOS programs end a file with Ctrl-Z.
    if (rest.endsWith('\x1a')) rest = rest.slice(0, -1);
    this.endsInMidLine = rest !== '' && !rest.endsWith('\r');
    if (rest !== '') yield block(this.endsInMidLine ? `${rest}\n` : rest);
  }

  async eachLine(visit: (text: string, line: number) => void): Promise<void> {
    for await (const { text, line } of this.blocks()) {
      const lines = text.split('\n');
      for (let at = 0; at + 1 < lines.length; at++) visit(lines[at], line + at);
    }
  }
}

/** Falls back to UTF-8, marked as such, for text that the style's encoding cannot hold. */
export function encodeText(text: string, { encoding, bom }: TextStyle): Uint8Array {
  const bytes = iconv.encode(text, encoding, { addBOM: bom });
  if (encoding.startsWith('utf-') || iconv.decode(bytes, encoding) === text) return bytes;
  return iconv.encode(text, 'utf-8', { addBOM: true });
}
