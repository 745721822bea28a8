import { identityOf, type Labelled, spelledCodes } from './cell-identity.ts';
import { keyedHash, type Secret } from './secret.ts';

/**
 * Keyed hashes of a table's codes, and of the codes of its sensitive cells. The job's next table is compared with them to
 * detect a renamed code. Periods are left out, since they come and go.
 */
export interface CodeNames {
  readonly all: readonly string[];
  readonly sensitive: readonly string[];
}

export function hashedName(secret: Secret, name: string): string {
  return keyedHash(secret, 'name', name).toString('base64url', 0, 9);
}

export function hashedCode(secret: Secret, dimension: string, code: string): string {
  return hashedName(secret, identityOf([[dimension, code]]));
}

function namesOfCodes(secret: Secret, { dimensions }: Labelled): string[][] {
  return dimensions.map((dimension) =>
    spelledCodes(dimension).map((code) => (code && !dimension.period ? hashedCode(secret, dimension.name, code) : '')),
  );
}

export function listCodes(secret: Secret, table: Labelled, sensitiveCells: readonly number[]): CodeNames {
  const names = namesOfCodes(secret, table);
  const sensitive = names.flatMap((own, d) => [...new Set(sensitiveCells.map((cell) => own[table.codes[d][cell]]))]);
  return { all: names.flat().filter(Boolean), sensitive: sensitive.filter(Boolean) };
}

/** The sensitive cells that may be earlier ones under another name: they have a new code, and an earlier code has gone. */
export function possiblyRenamed(
  secret: Secret,
  table: Labelled,
  sensitiveCells: readonly number[],
  earlier: CodeNames,
): number[] {
  const names = namesOfCodes(secret, table);
  const [now, before] = [new Set(names.flat()), new Set(['', ...earlier.all])];
  if (earlier.sensitive.every((name) => now.has(name))) return [];
  return sensitiveCells.filter((cell) => names.some((own, d) => !before.has(own[table.codes[d][cell]])));
}
