import { foldName } from '../../table/words.ts';
import { baseName } from '../keys.ts';
import type { Bucket, Page } from './bucket.ts';
import { inListingOrder } from './client.ts';

/** For each character of a name, the ways to write it, in the order of a listing. */
type Spellings = readonly (readonly string[])[];

const SEPARATORS = [' ', '-', '.', '_'];
const LAST_CHARACTER = '\u{10ffff}';

/**
 * The ways in which a wanted name can begin. Leading spaces and runs of separators can be of any length, so a spelling
 * stops at either, and so matches every name that has one there.
 */
function spellingsOf(start: string): Spellings[] {
  const ways = (character: string): string[] =>
    character === ' ' ? SEPARATORS : [[...character.toUpperCase()][0], character].sort(inListingOrder);
  const plain = ['NFC', 'NFD'].map((form) => [...foldName(start).normalize(form)].map(ways));
  const runs = plain.flatMap((all) =>
    all.slice(0, -1).flatMap((own, at) => (own === SEPARATORS ? [[...all.slice(0, at + 1), SEPARATORS]] : [])),
  );
  return [...plain, ...runs, [[' ']]];
}

/** The first spelling, in listing order, that can begin the given name (the second argument) or any name after it. */
function firstFrom([ways, ...rest]: Spellings, [character, ...others]: readonly string[]): string[] | undefined {
  if (!ways) return [];
  for (const way of ways) {
    const order = inListingOrder(way, character ?? '');
    const tail = order < 0 ? undefined : firstFrom(rest, order > 0 ? [] : others);
    if (tail) return [way, ...tail];
  }
  return undefined;
}

/**
 * Finds a folder's files by the start of their names, in any letter case. S3 can only list in order from a given key, so
 * this skips the pages on which no such name can stand, and asks for none twice.
 */
export class FolderSearch {
  readonly #bucket: Bucket;
  readonly #folder: string;
  readonly #pages: (Page & { readonly after: string })[] = [];

  constructor(bucket: Bucket, folder: string) {
    this.#bucket = bucket;
    this.#folder = folder;
  }

  /** The keys whose names begin with any of `starts`. The empty string matches every file. */
  async find(starts: readonly string[]): Promise<string[]> {
    const spellings = starts.flatMap(spellingsOf);
    const wanted = starts.map(foldName);
    const found = new Set<string>();
    for (let after: string | undefined = ''; after !== undefined; ) {
      const { files, next } = await this.#pageAfter(after);
      for (const { key } of files)
        if (wanted.some((start) => foldName(baseName(key)).startsWith(start))) found.add(key);
      after = next && skipFrom(next.after, spellings);
    }
    return [...found].sort(inListingOrder);
  }

  async #pageAfter(after: string): Promise<Page> {
    const known = this.#pages.find(
      (page) => inListingOrder(page.after, after) <= 0 && (!page.next || inListingOrder(after, page.next.after) < 0),
    );
    if (known) return known;
    let page = await this.#bucket.page(this.#folder, { after });
    // S3 can return an empty page, with more to follow, where many files have been deleted.
    while (page.next?.after === '') page = await this.#bucket.page(this.#folder, { token: page.next.token });
    this.#pages.push({ ...page, after });
    return page;
  }
}

/** A name that sorts shortly before the given one, because a listing starts after the name that it is given. */
function nameBefore(characters: readonly string[]): string {
  const last = characters.at(-1)?.charCodeAt(0) ?? 0;
  const isAscii = last > 0x20 && last < 0x80;
  return characters.slice(0, -1).join('') + (isAscii ? String.fromCharCode(last - 1) + LAST_CHARACTER : '');
}

/** The name after which to continue the listing from `last`, or undefined if no wanted name can follow. */
function skipFrom(last: string, spellings: readonly Spellings[]): string | undefined {
  const firsts = spellings.map((each) => firstFrom(each, [...last])).filter((first) => first !== undefined);
  const [justBefore] = firsts.map(nameBefore).sort(inListingOrder);
  // If the page ended on a subfolder, continue after all the keys in that subfolder.
  const passed = last.endsWith('/') ? last + LAST_CHARACTER : last;
  return justBefore === undefined ? undefined : [justBefore, passed].sort(inListingOrder)[1];
}
