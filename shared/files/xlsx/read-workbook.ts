import { posix } from 'node:path';
import { JobFailure } from '../../table/failure.ts';
import { fail } from '../../table/fault-list.ts';
import type { OnCellsRead } from '../../table/limits.ts';
import type { Grid } from '../grid.ts';
import { type InputFile, readAll } from '../input-file.ts';
import { readZip, type ZipMember } from '../zip.ts';
import { RichText, readStyles } from './cell-text.ts';
import { readLooks } from './read-looks.ts';
import { readSheet } from './read-sheet.ts';
import { type Attributes, isSet, visitXml } from './xml.ts';

type Parts = ReadonlyMap<string, ZipMember>;

/** The parts that `path` refers to, by the ids of the references and by their kinds. */
async function referencesOf(parts: Parts, path: string): Promise<Map<string, ZipMember | undefined>> {
  const found = new Map<string, ZipMember | undefined>();
  const folder = posix.dirname(path);
  await visitXml(parts.get(posix.join(folder, '_rels', `${posix.basename(path)}.rels`)), {
    open(_, { Id = '', Type = '', Target = '' }) {
      const part = parts.get(posix.resolve('/', folder, Target).slice(1));
      found.set(Id, part).set(posix.basename(Type), part);
    },
  });
  return found;
}

async function readSheets(parts: Parts, file: string, onCellsRead?: OnCellsRead): Promise<Grid[]> {
  const main = (await referencesOf(parts, '')).get('officeDocument') ?? parts.get('xl/workbook.xml');
  if (!main) throw new Error('No workbook');
  const references = await referencesOf(parts, main.path);
  const sheets: Attributes[] = [];
  let from1904 = false;
  await visitXml(main, {
    open(name, attributes) {
      if (name === 'sheet') sheets.push(attributes);
      from1904 ||= isSet(attributes.date1904);
    },
  });
  const rich = new RichText();
  const strings: string[] = [];
  await visitXml(references.get('sharedStrings'), {
    open: (name, attributes) => rich.open(name, attributes),
    close: (name, text) => (name === 'si' ? strings.push(rich.take()) : rich.close(name, text)),
  });
  const styles = await readStyles(references.get('styles'));
  const looks = await readLooks(references.get('styles'), references.get('theme'));
  const book = { file, strings, styles, looks, from1904, hadFootnotes: rich.hadFootnotes, onCellsRead };
  const grids: Grid[] = [];
  for (const { name = '', state = 'visible', ...others } of sheets) {
    const part = references.get(Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
    if (!part) throw new Error('No sheet');
    const grid = await readSheet(part, name, state !== 'visible', book);
    if (grid.head.length > 0) grids.push(grid);
  }
  return grids;
}

/** A grid for each sheet that is not empty, as a person sees it. A formula gives its saved result. */
export async function openWorkbook(file: InputFile, onCellsRead?: OnCellsRead): Promise<Grid[]> {
  const members = await readZip(await readAll(file), file.name, 'unzippedWorkbookBytes');
  try {
    return await readSheets(new Map(members.map((member) => [member.path, member])), file.name, onCellsRead);
  } catch (error) {
    if (error instanceof JobFailure) throw error;
    fail('bad-input', {
      file: file.name,
      problem: 'The file cannot be read as an xlsx workbook.',
      fix: 'Open it in a spreadsheet program, and save it again as xlsx or as CSV.',
    });
  }
}
