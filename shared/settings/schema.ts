import { z } from 'zod';
import { decimals, policySchema } from '../rules/parameters.ts';
import { LIMITS } from '../table/limits.ts';
import { parseRange } from '../table/range.ts';
import { parseRelation } from './relations.ts';

const name = z.string().trim().min(1);

const hierarchy = z
  .union([
    name,
    z.array(name).min(1),
    z.strictObject({ digits: z.array(z.int().min(1)).min(1) }),
    z.strictObject({ subtotals: z.record(z.string(), z.array(name).min(1)) }),
  ])
  .describe(
    'A .hrc file, a CSV of levels or of code,parent, a list of such files, the characters in each level, or the parts of each subtotal.',
  );
const total = z
  .union([name, z.literal(false)])
  .optional()
  .describe('The code of the grand total, or false if the codes do not add up. Default: Total, in any letter case.');
const period = z
  .boolean()
  .optional()
  .describe('Whether the codes are times. Default: true where the name and codes show it.');

const dimension = z.union([
  name,
  z.strictObject({ column: name, total, period, hierarchy: hierarchy.optional(), name: name.optional() }),
  z.strictObject({ name, levels: z.array(name).min(1).describe('Columns, coarse to fine.'), total, period }),
]);

const place = z.strictObject({
  file: name.optional().describe('Which file of a folder or a zip. Default: each.'),
  sheet: name.optional().describe('Which sheet. Default: each.'),
  range: z
    .string()
    .refine(parseRange, 'It must be a range of cells such as "A4:F20", or "A4:" to run to the end')
    .optional()
    .describe('The table with its header, as in a spreadsheet: A4:F20, or A4: to run to the end.'),
  headerRows: z.int().min(0).max(LIMITS.hierarchyDepth).optional().describe('How many of its rows are headers.'),
  labelColumns: z
    .int()
    .refine((count) => count !== 0, 'A table needs a column of labels')
    .optional()
    .describe('How many of its first columns are labels. -1 is the last column.'),
  beside: z
    .array(name)
    .optional()
    .describe('In a cross-tab, what the columns after each column of values hold, such as ["status"].'),
  sheets: name.optional().describe('The name of one more dimension, whose codes are the sheets, files or ranges.'),
  name: name.optional().describe("The table's name, or its code under sheets. Default: that of its sheet or file."),
});

const text = z.string().trim().min(1).max(10_000);

const output = z.strictObject({
  format: z.enum(['csv', 'xlsx', 'parquet']).optional().describe("Default: the input's own."),
  together: z.boolean().optional().describe('Whether all the tables go in one workbook, with contents.'),
  title: text.optional().describe('The text above each table of a workbook.'),
  notes: z.array(text).optional().describe('The lines below each table of a workbook.'),
  labels: z.record(z.string(), name).optional().describe('For a dimension, a file of code,label.'),
  flag: z
    .number()
    .min(0)
    .max(1e6)
    .optional()
    .describe('Marks with u each sensitive cell, and each that moved by more than this percent.'),
});

/** The headers that mean something without settings. */
export const KNOWN_COLUMNS = [
  'value',
  'protection',
  'lpl',
  'upl',
  'status',
  'lower',
  'upper',
  'cost',
  'count',
  ...Array.from({ length: 21 }, (_, position) => `top${position + 1}`),
];

export const settingsSchema = z
  .strictObject({
    $schema: z.string().optional(),
    layout: z
      .union([place, z.array(place).min(1)])
      .optional()
      .describe('Where the table stands, or a list of such places for several tables. Default: inferred.'),
    dimensions: z.array(dimension).min(1).optional().describe('The columns that identify a cell. Default: inferred.'),
    value: z
      .union([
        name,
        z
          .array(name)
          .min(1)
          .max(LIMITS.dimensions, `name at most ${LIMITS.dimensions} columns, and give the others a job of their own`),
      ])
      .optional()
      .describe('The column to protect, or a list of them. Default: value.'),
    columns: z
      .strictObject(Object.fromEntries(KNOWN_COLUMNS.map((column) => [column, name.optional()])))
      .default({})
      .describe("The file's own headers for the known columns. For a cross-tab, the sheets or files that hold them."),
    ignore: z.array(name).default([]).describe('Columns, rows and sheets to leave out, whatever their names suggest.'),
    missing: z
      .array(z.string())
      .optional()
      .describe('What stands for no value, no level or no holding. Default: NA, N/A, NaN, NULL, a point and a blank.'),
    statuses: z
      .record(z.string(), z.enum(['safe', 'sensitive', 'fixed', 'empty']))
      .optional()
      .describe("The file's own status codes."),
    blankCode: name
      .optional()
      .describe('The category of a record or row whose code is blank and is no total. Default: Unknown.'),
    unconfirmed: z
      .array(name)
      .optional()
      .describe('The keys that cta init guessed and that bear on safety. Check them, and delete this line.'),
    microdata: z.boolean().default(false).describe('Each row is a contributor, not a cell.'),
    counts: z
      .boolean()
      .optional()
      .describe('The values count people or firms. Default: true if every value equals its count.'),
    id: name.optional().describe("The column that names a record's unit, the same in every file."),
    waiver: name.optional().describe('The column that is true where a contributor has consented to publication.'),
    holding: name.optional().describe('The column that groups records into one contributor.'),
    weight: name.optional().describe('The column of sampling weights.'),
    tables: z
      .record(z.string(), z.array(name).min(1))
      .optional()
      .describe('Linked tables from one microdata file: the dimensions or levels of each, by its name.'),
    linked: z.boolean().default(true).describe('Whether the tables of a job share the cells that have the same codes.'),
    ...policySchema.shape,
    preserve: z
      .array(z.enum(['mean', 'variance', 'covariance']))
      .default([])
      .describe('Statistics of the inner cells to keep.'),
    relations: z
      .array(z.string().refine(parseRelation, 'It must be a sum such as "a = b + c", or a part such as "b <= a"'))
      .optional()
      .describe('The sums and parts among the value columns. Default: those that the figures show.'),
    ratios: z
      .array(z.strictObject({ of: name, to: name, within: z.number().positive().max(1e6) }))
      .optional()
      .describe('Ratios of two value columns to keep within so many percent of their true values.'),
    published: z
      .union([name, z.array(name).min(1)])
      .optional()
      .describe('A long table, or a list of them, whose figures are in print already and must stay as they are.'),
    decimals: decimals.optional().describe("The published precision: -3 is thousands. Default: the input's own grid."),
    previous: z
      .union([name, z.literal(false)])
      .optional()
      .describe(
        'The cells.csv of an earlier release to keep to, or false to keep to none. Default: the releases that are remembered.',
      ),
    output: output.optional().describe('How the protected tables are handed over. Default: like the input.'),
    timeLimit: z.number().positive().optional().describe('Seconds for the whole job. Default: 10, or 60 on Lambda.'),
    decimalMark: z.enum(['.', ',']).optional().describe('The decimal mark of text files. Default: detected.'),
    encoding: name.optional().describe('The encoding of text files without a byte-order mark. Default: detected.'),
  })
  .meta({ title: 'Settings for controlled tabular adjustment' });

export type Settings = z.output<typeof settingsSchema>;
/** One entry of `layout`. */
export type Place = z.output<typeof place>;
