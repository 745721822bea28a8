import { z } from 'zod';

const percent = z.number().positive().max(1e6);
const rank = z.int().min(1).max(20);

const level = z
  .enum(['unit', 'holding'])
  .optional()
  .describe('Whom the rule judges. Default: holdings, if there are any.');

const rule = z.discriminatedUnion('rule', [
  z.strictObject({
    rule: z.literal('p-percent'),
    p: percent,
    q: percent.optional(),
    coalition: rank.optional(),
    level,
  }),
  z.strictObject({ rule: z.literal('dominance'), n: rank, k: z.number().positive().max(100), level }),
  z.strictObject({
    rule: z.literal('min-count'),
    count: z.int().min(1),
    range: percent.optional().describe('A table of counts needs none.'),
    weighted: z.boolean().optional().describe('Whether a record of weight 5 counts as five. Default: true.'),
    nonZero: z.boolean().optional().describe('Whether only contributors whose value is not 0 count. Default: false.'),
    level,
  }),
  z.strictObject({
    rule: z.literal('request'),
    column: z.string().trim().min(1).describe('The column that is true where a contributor has asked for protection.'),
    share: z.number().min(0).max(100).describe('The most of a cell, in percent, that such a contributor may have.'),
    range: percent,
    code: z.string().trim().min(1).optional().describe('What the column has for a request, if that is not "true".'),
    count: z.int().min(1).optional().describe('The least number of contributors to a cell with a request.'),
    level,
  }),
  z.strictObject({ rule: z.literal('zero'), range: z.number().positive().max(1e15), level }),
  z.strictObject({ rule: z.literal('manual'), range: percent.optional() }),
]);

const name = z.string().trim().min(1);
const margin = z.number().min(0).max(1000);
const cost = z.enum(['absolute', 'relative', 'sqrt']);
const maxChange = z.number().min(0).max(1e6);
export const decimals = z.int().min(-15).max(15);

const variable = z
  .strictObject({
    rules: z.array(rule),
    counts: z.boolean(),
    margin,
    cost,
    maxChange,
    decimals,
    nonNegative: z.boolean(),
    public: z.boolean().describe('Publish its true values, and judge nothing.'),
  })
  .partial();

/** The settings that say which cells are sensitive, and how far every cell must and may move. */
export const policySchema = z.object({
  variables: z
    .record(z.string(), variable)
    .optional()
    .describe("Settings of single value columns, in place of the job's."),
  rules: z.array(rule).default([]).describe('What makes a cell sensitive. The largest level wins.'),
  margin: margin
    .default(25)
    .describe('Each level that a rule derives grows by a secret random share of its allowance, up to this percent.'),
  unions: z
    .boolean()
    .default(true)
    .describe('Whether the sensitive cells of one relation are also protected together.'),
  differences: z
    .boolean()
    .default(true)
    .describe('Whether the tables of one file of microdata are also protected together.'),
  sameSides: z.boolean().default(true).describe('Whether all the sensitive cells of one contributor take one side.'),
  symmetricLevels: z.boolean().default(false).describe("tau-Argus's levels, the same both ways. They protect less."),
  cost: cost
    .optional()
    .describe(
      "The cost of a unit of change: 1, 1/value or 1/sqrt(value). Default: the input's costs, else the least absolute change that does no damage.",
    ),
  maxChange: maxChange.optional().describe('The most that a safe cell may move, in percent.'),
  fixTotals: z
    .union([z.enum(['none', 'grand', 'all']), z.array(z.union([name, z.array(name)]))])
    .default('none')
    .describe('Which totals keep their true value: none, grand, all, or a list of tables such as [["region"]].'),
  nonNegative: z
    .boolean()
    .default(true)
    .describe('Whether a table with no negative value must stay without one. A lower bound on a cell wins.'),
  placement: z
    .enum(['at-least', 'at-limit'])
    .default('at-least')
    .describe('Whether a sensitive cell moves at least its level, or exactly its level.'),
  nonAdditive: z
    .enum(['refuse', 'adjust'])
    .default('refuse')
    .describe('What to do with a total that is off by more than rounding explains.'),
});

export type Policy = z.output<typeof policySchema>;
