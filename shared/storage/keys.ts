import { createHash } from 'node:crypto';

/** The folder of the reports place that holds the product's own records. */
export const RECORDS = '.cta/';
/** The folder for the records of tables that wait for approval. */
export const HOLDS = `${RECORDS}holds/`;

const SETTINGS = /(^|\.)cta\.json$/i;
const SIDE = /\.(hrc|rda|hst|cdl)$|\.(levels|protection)\.[ct]sv$/i;
/** What operating systems and editors leave beside a person's files. */
const LITTER = /^(\.|~\$|thumbs\.db$|desktop\.ini$)|_\$folder\$$/i;

export function baseName(key: string): string {
  return key.slice(key.lastIndexOf('/') + 1);
}

/** The folder that holds a file or a folder: `''`, or a key that ends in `/`. */
export function folderOf(key: string): string {
  return key.slice(0, key.slice(0, -1).lastIndexOf('/') + 1);
}

/** The extension in lower case, without its dot. A final `.gz` is ignored. */
export function extensionOf(key: string): string {
  return /\.([^./]+)$/.exec(key.replace(/\.gz$/i, ''))?.[1].toLowerCase() ?? '';
}

/** A file's name less its folder and its extension. */
export function stemOf(key: string): string {
  return baseName(key)
    .replace(/\.gz$/i, '')
    .replace(/(?<=.)\.[^.]+$/, '');
}

/** What the keys of a job's protected files start with. */
export function jobName(key: string): string {
  return key.replace(/(\/|\.zip)$/i, '');
}

/** The key of a protected file. Its `suffix` follows the job's name, as `/by-size.csv` does, or replaces its extension, as `*.xlsx` does. */
export function outputKey(name: string, suffix: string): string {
  return suffix.startsWith('*') ? name.replace(/\.[^./]*$/, '') + suffix.slice(1) : name + suffix;
}

/** Where the `report.json` of an inbox key is in the reports place. */
export function reportKey(key: string): string {
  return `${jobName(key)}/report.json`;
}

/** What an uploaded file is, by its name alone. A file of an unknown kind is a job, so that it ends in a report. */
export function classifyKey(key: string): 'job' | 'settings' | 'side' | 'ignore' {
  const name = baseName(key);
  if (SETTINGS.test(name) && !name.startsWith('._')) return 'settings';
  if (name === '' || LITTER.test(name) || key.split('/').includes('__MACOSX')) return 'ignore';
  return SIDE.test(name) ? 'side' : 'job';
}

/** The hash that takes the place of a name in a record's key. */
export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
