import zlib from 'node:zlib';
import yauzl from 'yauzl';
import { JobFailure } from '../table/failure.ts';
import { fail } from '../table/fault-list.ts';
import { checkLimit, LIMITS } from '../table/limits.ts';

export interface ZipMember {
  readonly path: string;
  readonly size: number;
  open(): AsyncIterable<Uint8Array>;
}

type UnzippedLimit = 'unzippedBytes' | 'unzippedWorkbookBytes';

export function checkUnzipped(limit: UnzippedLimit, unzipped: number, zipped: number, file: string): void {
  checkLimit(limit, unzipped, file);
  if (unzipped > LIMITS.anyRatioBytes) checkLimit('compressionRatio', unzipped / zipped, file);
}

function damaged(file: string): never {
  fail('bad-input', {
    file,
    problem: 'The file is cut off, damaged, protected by a password, or not of the kind that its name says.',
    fix: 'Save or zip it again, without a password, and upload it whole.',
  });
}

async function* openMember(zip: yauzl.ZipFile, entry: yauzl.Entry, file: string): AsyncIterable<Uint8Array> {
  let checksum = 0;
  try {
    // yauzl stops a member that outgrows its stated size, so the stated sizes can be trusted.
    const stream: AsyncIterable<Buffer> = await zip.openReadStreamPromise(entry);
    for await (const chunk of stream) {
      // Node has crc32 from 20.15.
      checksum = zlib.crc32 ? zlib.crc32(chunk, checksum) : entry.crc32;
      yield chunk;
    }
  } catch {
    damaged(file);
  }
  if (checksum !== entry.crc32) damaged(file);
}

/** The files in a zip, which are unzipped only as they are read, and never to disk. */
export async function readZip(bytes: Buffer, file: string, limit: UnzippedLimit): Promise<ZipMember[]> {
  const members: ZipMember[] = [];
  try {
    const zip = await yauzl.fromBufferPromise(bytes, { decodeStrings: false });
    checkLimit('filesInJob', zip.entryCount, file);
    for await (const entry of zip.eachEntry()) {
      // Many programs write names in UTF-8 without setting the flag that says so.
      const flags = entry.generalPurposeBitFlag | (entry.fileNameRaw.toString().includes('\ufffd') ? 0 : 0x800);
      const path = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
      members.push({ path, size: entry.uncompressedSize, open: () => openMember(zip, entry, file) });
    }
  } catch (error) {
    if (error instanceof JobFailure) throw error;
    damaged(file);
  }
  const escaping = members.find(({ path }) => yauzl.validateFileName(path) !== null || /\p{Cc}/u.test(path));
  if (escaping) {
    fail('bad-input', {
      file,
      problem: 'A file in the zip has a path that leads outside it, or a control character in its name.',
      fix: 'Zip the files again, from within their folder.',
      detail: JSON.stringify(escaping.path),
    });
  }
  const unzipped = members.reduce((sum, { size }) => sum + size, 0);
  checkUnzipped(limit, unzipped, bytes.length, file);
  return members.filter(({ path }) => !path.endsWith('/'));
}
