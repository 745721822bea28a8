/** A code or a header without padding, and with its accents in one form. */
export function tidy(text: string): string {
  return text.replaceAll('\0', '').trim().normalize('NFC');
}

/** Equal for two spellings that differ only in padding, letter case or width. */
export function fold(text: string): string {
  return tidy(text).normalize('NFKC').toLowerCase();
}

/** A copy that does not keep alive the large block of text from which `text` was cut. */
export function detach(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}

/** The edits between two words, a swap of neighbours counting as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The closest choice to `word`, if one is within `reach` edits. */
export function nearest(
  word: string,
  choices: Iterable<string>,
  reach = Math.ceil(word.length / 3),
): string | undefined {
  let best: string | undefined;
  let least = reach + 1;
  for (const choice of word.length > 100 ? [] : choices) {
    if (Math.abs(choice.length - word.length) >= least) continue;
    const edits = distance(fold(word), fold(choice));
    if (edits < least) [best, least] = [choice, edits];
  }
  return best;
}

/** `Did you mean "x"? `, or nothing. */
export function suggest(word: string, choices: Iterable<string>): string {
  const near = nearest(word, choices);
  return near === undefined ? '' : `Did you mean "${near}"? `;
}

/** A field as a fault's detail shows it. */
export function quote(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 80)}…` : text}"`;
}

/** As `fold`, and also ignores what separates the words of a file's name: `Sales_levels` equals `sales.levels`. */
export function foldName(name: string): string {
  return fold(name).replace(/[\s._-]+/g, ' ');
}
