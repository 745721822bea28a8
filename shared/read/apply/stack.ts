import { KNOWN_COLUMNS } from '../../settings/schema.ts';
import { fail } from '../../table/fault-list.ts';
import { fold } from '../../table/words.ts';
import { titleOf } from '../page.ts';
import type { Records } from './records.ts';

/**
 * Several tables as one, with their `names` as the codes of a last column. Columns are matched by their headers, or else
 * by their positions. Also returns each table's own header, in the order of the joint one.
 */
export function stack(parts: readonly Records[], names: readonly string[], dimension: string) {
  const header = [...parts[0].header];
  const positions = parts.map((part) => {
    const isOwn = (name: string): boolean => !parts[0].header.map(fold).includes(fold(name));
    const isSpare = (at: number): boolean =>
      at < parts[0].header.length && !part.header.map(fold).includes(fold(header[at]));
    const places = part.header.map((name, at) => {
      if (fold(name) === fold(header[at] ?? '\n') || (isOwn(name) && isSpare(at))) return at;
      return header.map(fold).indexOf(fold(name)) + 1 ? header.map(fold).indexOf(fold(name)) : header.push(name) - 1;
    });
    return (column: number): number => places.indexOf(column);
  });
  for (const [at, part] of parts.entries()) {
    const lacking = header.find(
      (name, column) =>
        KNOWN_COLUMNS.includes(fold(name)) && fold(part.header[positions[at](column)] ?? '') !== fold(name),
    );
    if (lacking === undefined) continue;
    const problem = `It has no ${lacking}, and another code of ${dimension} has.`;
    fail('bad-input', { file: titleOf(part), problem, fix: 'Give them all the same columns and companions.' });
  }
  const sources = positions.map((positionOf) => header.map((_, column) => positionOf(column)));
  // A line of the joint table holds the number of its part too.
  const split = (line: number): [number, number] => [line % parts.length, Math.floor(line / parts.length)];
  const records: Records = {
    ...parts[0],
    header: [...header, dimension],
    async scan(visit) {
      for (const [at, part] of parts.entries()) {
        await part.scan((fields, line) =>
          visit([...sources[at].map((column) => fields[column] ?? ''), names[at]], line * parts.length + at),
        );
      }
    },
    locate(line, column = -1) {
      const [at, own] = split(line);
      return parts[at].locate(own, sources[at][column] >= 0 ? sources[at][column] : undefined);
    },
    spot(line, column) {
      const [at, own] = split(line);
      return sources[at][column] >= 0 ? parts[at].spot(own, sources[at][column]) : undefined;
    },
    unmatched: (line) => parts[split(line)[0]].unmatched?.(split(line)[1]),
  };
  return { records, headers: parts.map((part, at) => sources[at].map((column) => part.header[column] ?? '')) };
}
