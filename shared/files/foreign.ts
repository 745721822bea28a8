const FROM_SPREADSHEET = 'Open it in a spreadsheet program, and save it as xlsx or as CSV.';
const FROM_R = 'Load it in R, and export the table with write.csv(x, "table.csv", row.names = FALSE).';

/** Formats that hold tables and are not read, with the bytes that they start with. */
const FOREIGN = [
  {
    extensions: ['xls'],
    start: /^\xd0\xcf.\xe0\xa1\xb1/s,
    name: 'an Excel 97 workbook, or one with a password',
    fix: 'Open it in a spreadsheet program, and save it as xlsx without a password.',
  },
  { extensions: ['xlsm', 'xlsb'], name: 'an Excel workbook with macros or in binary form', fix: FROM_SPREADSHEET },
  {
    extensions: ['ods'],
    start: /^PK.{28}mimetypeapplication\/vnd\.oasis/s,
    name: 'an OpenDocument spreadsheet',
    fix: FROM_SPREADSHEET,
  },
  {
    extensions: ['sav', 'zsav', 'por'],
    start: /^\$FL[23]@/,
    name: 'an SPSS file',
    fix: 'Export it from SPSS: File, Save As, CSV (or SAVE TRANSLATE /TYPE=CSV /FIELDNAMES).',
  },
  {
    extensions: ['dta'],
    start: /^<stata_dta>/,
    name: 'a Stata file',
    fix: 'Export it from Stata as CSV: export delimited using table.csv.',
  },
  {
    extensions: ['sas7bdat', 'xpt'],
    start: /^(.{12}\xc2\xea\x81\x60|HEADER RECORD\*)/s,
    name: 'a SAS data set',
    fix: 'Export it from SAS as CSV: PROC EXPORT with DBMS=CSV.',
  },
  { extensions: ['rds', 'rdata'], start: /^(RDX\d\n)?X\n\0\0\0/, name: 'an R data file', fix: FROM_R },
  {
    extensions: ['px'],
    start: /^(\xef\xbb\xbf)?\s*(CHARSET|AXIS-VERSION|CODEPAGE|MATRIX)="/,
    name: 'a PX (PC-Axis) file',
    fix: 'Open it in PxWin, PxEdit or PxWeb, and save the table as CSV or xlsx.',
  },
  {
    extensions: ['jsonstat', 'json-stat'],
    start: /^(\xef\xbb\xbf)?\s*\{.*("class"\s*:\s*"(dataset|collection)"|"dimension"\s*:\s*\{)/s,
    name: 'a JSON-stat file',
    fix: 'Export the table as CSV from its source, or convert it with rjstat in R or pyjstat in Python.',
  },
  { extensions: ['json'], name: 'JSON, such as JSON-stat', fix: 'Export the table as CSV, with a row for each cell.' },
];

/** What a file is and how to export it, if its extension or its first bytes show a format that is not read. */
export function foreignFormat(
  extension: string,
  start: Uint8Array = new Uint8Array(),
): { name: string; fix: string } | undefined {
  const text = Buffer.from(start.subarray(0, 2000)).toString('latin1');
  return FOREIGN.find((format) => format.extensions.includes(extension) || format.start?.test(text));
}
