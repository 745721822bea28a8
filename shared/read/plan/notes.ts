import { FaultList } from '../../table/fault-list.ts';
import { Picture } from './picture.ts';
import type { Decision, Ground, Stated } from './reading-plan.ts';

/** How a file would be read as microdata. */
export interface AsRecords {
  readonly settings: Stated;
  /** Whether one column tells all its rows apart, so that it can be mistaken for a table of one dimension. */
  readonly hasIdentifier: boolean;
  /** A column that may hold sampling weights. */
  readonly weight?: string;
}

/** What is collected while a job is read. It is kept when the job is refused, to show how far the reading got. */
export class Notes {
  readonly faults = new FaultList('bad-input');
  /** Facts about the files that are no decisions. */
  readonly warnings = new Set<string>();
  readonly ignoredColumns = new Set<string>();
  readonly decisions: Decision[] = [];
  readonly picture = new Picture();
  /** Works out whether the rows of the job's one file look like contributors. */
  asRecords?: () => AsRecords | undefined;
  /** Works out which column of the job's one cross-tab has the largest figures. As a long table, that would be its `value`. */
  largestColumn?: () => string | undefined;

  decide(ground: Ground, says: string, settings?: Stated): void {
    this.decisions.push({ ground, says, settings });
  }

  /** Notes a guess that bears on safety, with the settings that confirm it and, for `when` it is wrong, `others`. */
  doubt(says: string, settings: Stated, when: string, others?: Stated): void {
    this.decisions.push({ ground: 'guessed', says, settings, otherwise: { when, settings: others } });
  }
}
