import { dependantsInOldIndex } from '../../shared/migrate/stack-records.ts';
import { baseName, classifyKey, digest, folderOf, RECORDS } from '../../shared/storage/keys.ts';
import type { Input } from '../../shared/storage/stack/job-record.ts';
import { fold } from '../../shared/table/words.ts';
import type { Services } from '../services.ts';
import { ABSENT, isFolder } from './snapshot.ts';

// A side file's name and place need not lead back to the jobs that read it. So each job leaves an empty note for each such
// file, whose key says what it saw there. One listing then tells which jobs an upload of the file is news to.

const SEEN_LENGTH = 12;

export interface Note {
  /** A job, or settings that name the file. */
  readonly reader: string;
  /** The start of the file's digest, or `ABSENT`. Nothing where that is not known. */
  readonly seen?: string;
}

const folderFor = (file: string): string => `${RECORDS}readers/${digest(fold(file)).slice(0, 32)}/`;

export function seenAs(content: string | undefined): string {
  return content?.slice(0, SEEN_LENGTH) ?? ABSENT;
}

function notesFor(reader: string, inputs: readonly Input[]): Set<string> {
  const notes = inputs.flatMap(({ key, state, content }) => {
    // Settings that are yet to come find their tables by their own name and place.
    if (key === reader || isFolder(key) || (state === ABSENT && classifyKey(key) === 'settings')) return [];
    // A file that is not at its path is looked for beside the job.
    const places = state === ABSENT ? [key, folderOf(reader) + baseName(key)] : [key];
    return places.map((place) => `${folderFor(place)}${seenAs(content)}/${reader}`);
  });
  return new Set(notes);
}

/** Leaves the notes for `inputs` in place of those for `earlier`. */
export async function leaveNotes(
  { reports }: Services,
  reader: string,
  inputs: readonly Input[],
  earlier: readonly Input[] = [],
): Promise<void> {
  const notes = notesFor(reader, inputs);
  for (const key of notes) await reports.put(key, new Uint8Array(), { ifAbsent: true });
  for (const key of notesFor(reader, earlier)) if (!notes.has(key)) await reports.remove(key);
}

/** Takes back the notes of a job whose upload has gone, or each change of a file would look at all the jobs there ever were. */
export async function forgetIfGone(services: Services, reader: string, inputs: readonly Input[]): Promise<void> {
  if (await services.inbox.head(reader)) return;
  await leaveNotes(services, reader, [], inputs);
  // An upload that has come meanwhile may have found these very notes in place.
  if (await services.inbox.head(reader)) await leaveNotes(services, reader, inputs);
}

export async function notesOn({ reports }: Services, file: string): Promise<Note[]> {
  const folder = folderFor(file);
  const [keys, old] = await Promise.all([reports.list(folder, { deep: true }), dependantsInOldIndex(reports, file)]);
  const entries = keys.map((key) => {
    const [seen, ...reader] = key.slice(folder.length).split('/');
    return { seen, reader: reader.join('/') };
  });
  return [...entries, ...old.map((reader) => ({ reader }))];
}
