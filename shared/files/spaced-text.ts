// R writes tables with spaces between the fields: in a row with write.table, and in aligned columns with ftable.

const WORD = /"((?:[^"\\]|\\.|"")*)"|\S+/g;

function wordsOf(line: string): { text: string; start: number; end: number }[] {
  return Array.from(line.matchAll(WORD), ({ 0: whole, 1: quoted, index }) => ({
    text: quoted?.replace(/\\(["\\])|"(")/g, '$1$2') ?? whole,
    start: index,
    end: index + whole.length,
  }));
}

/** Where each column ends: at the start of each stretch that is blank in every line. */
function columnEnds(lines: readonly string[]): number[] {
  const isTaken: boolean[] = [];
  for (const { start, end } of lines.flatMap(wordsOf)) for (let at = start; at < end; at++) isTaken[at] = true;
  return [...isTaken.keys()].filter((at) => isTaken[at] && !isTaken[at + 1]).map((at) => at + 1);
}

/** Returns a line splitter for a file that starts with `sample`. If rows lack fields, it splits by alignment. */
export function spacedSplitter(sample: readonly string[]): (line: string) => string[] {
  const lines = sample.filter((line) => line.trim() !== '');
  const counts = new Set(lines.slice(1).map((line) => wordsOf(line).length));
  const ends = counts.size > 1 && lines.some((line) => /^ | {2}/.test(line)) ? columnEnds(lines) : [];
  if (ends.length < 2) return (line) => wordsOf(line).map(({ text }) => text);
  return (line) => {
    const fields = ends.map(() => '');
    for (const { text, start } of wordsOf(line)) {
      const column = (ends.findIndex((end) => start < end) + ends.length) % ends.length;
      fields[column] += (fields[column] && ' ') + text;
    }
    return fields;
  };
}
