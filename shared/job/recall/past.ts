import { type Fingerprint, figuresOf, fingerprintOf } from '../../memory/figures.ts';
import type { Posting } from '../../memory/log-index.ts';
import { type JobPosting, jobTopic, type Memory } from '../../memory/publication.ts';
import { ContributorSides } from '../../memory/sides.ts';
import { migrateJobs } from '../../migrate/migrate.ts';
import { migrateCells } from '../../migrate/old-cells.ts';
import type { Prepared } from '../prepare.ts';
import { History } from './history.ts';
import { readPrevious, sidesFrom } from './previous.ts';
import { type Related, relate, withRelated } from './relate.ts';

/** What the log says that bears on one job. */
export interface Past {
  readonly memory: Memory;
  readonly jobName: string;
  /** The length of the log when it was read. */
  readonly logLength: number;
  readonly fingerprint: Fingerprint;
  /** The publications under this job's name, the oldest first, and the ids of their tables. */
  readonly own: readonly Posting<JobPosting>[];
  readonly ownTables: ReadonlySet<number>;
  /** For each value column, what was published of its cells by any job. */
  readonly histories: readonly History[];
  /** For each value column, the sides that it had under this job's name. If `previous` is set, it decides instead. */
  readonly ownSides: readonly Int8Array[];
  /** The job on its own, and with what earlier releases of the same records add to it. */
  readonly unrelated: Prepared;
  readonly prepared: Prepared;
  /** These two are for microdata with an `id`. */
  readonly related?: Related;
  readonly contributors: readonly ContributorSides[];
  /** For each value column, the sides that its contributors have taken before. */
  readonly leaderSides: readonly ReadonlyMap<number, number>[];
}

/** Puts a job's questions to the log. It adds nothing to the log but the records that it migrates. */
export async function recall(memory: Memory, jobName: string, unrelated: Prepared): Promise<Past> {
  const { input, plain } = unrelated;
  const { log, secret } = memory;
  const tables = plain.map(({ table }) => table);
  const figures = tables.map(figuresOf);
  const previous = input.previous && (await readPrevious(input.previous, tables));
  await log.catchUp();
  await migrateJobs(memory, jobName, figures);

  const logLength = log.length;
  const own = await log.postings<JobPosting>(jobTopic(secret, jobName));
  const ownTables = new Set(own.flatMap((posting) => posting.tables));
  // A job's only value column is the same column under whatever name.
  const onlyColumns = new Set(own.flatMap(({ variables }) => (variables.length === 1 ? variables : [])));
  const formerNames = figures.length === 1 ? [...onlyColumns].filter((name) => name !== figures[0].variable) : [];
  const histories = figures.map((column, v) => new History(secret, column, jobName, formerNames, previous?.[v]));
  const topics = histories.flatMap((history) => history.topics);
  const hasMigrated = await migrateCells(memory, topics);
  if (hasMigrated) return recall(memory, jobName, unrelated);
  for (const history of histories) await history.read(memory);

  const related = await relate(memory, unrelated);
  const prepared = withRelated(unrelated, related, (v, cell) => {
    const last = histories[v].of(cell).find(({ table }) => ownTables.has(table));
    return last?.sameValue ? last.change : undefined;
  });
  for (const [v, { values }] of related?.columns.entries() ?? []) histories[v].byRecords = values;
  const contributors = related ? tables.map(({ variable }) => new ContributorSides(memory, variable)) : [];
  for (const sides of contributors) await sides.read();
  const leaderSides = prepared.plain.map(({ table }, v) => {
    const leaders = [...table.leaders.values(), ...table.unpublished.flatMap(({ leader }) => leader ?? [])];
    return (input.settings.previous !== false && contributors[v]?.of(leaders)) || new Map<number, number>();
  });

  const ownSides = prepared.plain.map(({ table }, v) =>
    sidesFrom(table, (cell) => {
      if (input.settings.previous !== undefined) return previous?.[v].get(cell);
      return histories[v].of(cell).find((earlier) => earlier.sensitive && ownTables.has(earlier.table));
    }),
  );
  const fingerprint = fingerprintOf(secret, figures);
  return {
    memory,
    jobName,
    logLength,
    fingerprint,
    own,
    ownTables,
    histories,
    ownSides,
    unrelated,
    prepared,
    related,
    contributors,
    leaderSides,
  };
}
