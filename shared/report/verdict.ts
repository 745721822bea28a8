import { counted } from '../table/fault-list.ts';

export type ConcernCode =
  | 'unconfirmed-reading'
  | 'second-value'
  | 'already-published'
  | 'sides-lost'
  | 'earlier-release'
  | 'open-union'
  | 'open-difference'
  | 'same-records'
  | 'sides-differ'
  | 'contradiction'
  | 'damage';

/** Something that the person who signs must know, although the audit passed. It holds no value and names no cell. */
export interface Concern {
  readonly code: ConcernCode;
  readonly message: string;
  readonly fix: string;
  /** How many cells it is about. */
  readonly cells: number;
  /** For `unconfirmed-reading`, the settings that confirm it. Each key replaces the one in the settings file. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

/** The concerns that are about some of a job's cells. */
type CellConcern = Exclude<ConcernCode, 'unconfirmed-reading'>;

/** A concern's cells in one value column. */
export interface Finding {
  readonly code: CellConcern;
  readonly variable: number;
  readonly cells: readonly number[];
  /** In place of the usual wording. */
  readonly message?: (cells: string) => string;
  readonly fix?: string;
}

const WORDING: Record<CellConcern, { message: (cells: string) => string; fix: string }> = {
  'second-value': {
    message: (cells) =>
      `A second value is published for the same true value of ${cells} that an earlier release protected. Together the two tell a reader more than either.`,
    fix: 'Publish only one of the two releases, or go back to the earlier settings. Tables that share cells belong in one job.',
  },
  'already-published': {
    message: (cells) =>
      `The status of ${cells} has changed between safe and sensitive since an earlier release. A value that was published as safe cannot be protected afterwards.`,
    fix: 'Check that the change is meant. A cell that has turned safe can still be merged with others before this table goes out. One that has turned sensitive was shown by the earlier release: take that down, and assume that readers have kept it.',
  },
  'sides-lost': {
    message: (cells) =>
      `Codes or dimensions have changed since the earlier release, so no earlier side could be matched to ${cells}. If they are the same cells under new names, the two releases may average to their true values.`,
    fix: 'Use the earlier names, or rename them in the earlier cells.csv and name that file in "previous". If the cells are really new, nothing need be done.',
  },
  'earlier-release': {
    message: (cells) =>
      `This input was released before, so it gets that table again, which falls short of today's protection in ${cells}. A second table would give more away.`,
    fix: "If the table was never published, protect it in a new reports place. Otherwise keep it: its next revision will meet today's levels.",
  },
  'open-union': {
    message: (cells) =>
      `No table was found that keeps the changes of ${cells} from cancelling. A contributor to one of them may work out another.`,
    fix: 'Loosen "fixTotals", "maxChange" or the bounds, merge the small categories, or put tables that share cells in one job.',
  },
  'open-difference': {
    message: (cells) =>
      `No table was found that keeps the changes of ${cells} from cancelling against those of another table of the same records. Subtracting one from the other shows a sensitive group.`,
    fix: 'Make the two groupings the same where they nearly are, or merge the small categories. Loosening "fixTotals", "maxChange" or the bounds may help too.',
  },
  'same-records': {
    message: (cells) =>
      `These records seem to have been published before, under other dimensions or codes than those of ${cells}. Nothing relates the two tables, so they may disagree, and their differences may show single contributors.`,
    fix: 'Name the column that identifies each record in "id", in the settings of both jobs. Run the earlier job again, which changes none of its figures, and then this one.',
  },
  'sides-differ': {
    message: (cells) =>
      `In ${cells}, a contributor moves the other way than in another cell or release. Someone who knows both can average them.`,
    fix: 'Loosen "fixTotals", "published", "maxChange" or the bounds, or merge those categories with others.',
  },
  contradiction: {
    message: (cells) => `In ${cells}, the published columns break an order that the true ones keep.`,
    fix: 'Merge the small categories.',
  },
  damage: {
    message: (cells) =>
      `The adjustment has moved ${cells} with no need of protection by more than half, or across zero.`,
    fix: 'Merge the small categories.',
  },
};

/** A concern about the `reading` comes first, since it may be the cause of the others. */
export function verdictOn(
  findings: readonly Finding[],
  reading?: Concern,
): { verdict: 'ready' | 'review'; concerns: Concern[] } {
  const ofCells = (Object.keys(WORDING) as CellConcern[]).flatMap((code) => {
    const own = findings.filter((finding) => finding.code === code && finding.cells.length > 0);
    const cells = own.reduce((sum, finding) => sum + finding.cells.length, 0);
    // Findings of one code may be worded in several ways.
    const messageOf = (finding: Finding) => finding.message ?? WORDING[code].message;
    const told = [...new Set(own.map(messageOf))].map((message) => {
      const alike = own.filter((finding) => messageOf(finding) === message);
      const fix = alike.map((finding) => finding.fix ?? WORDING[code].fix).join(' ');
      return {
        fix,
        message: message(
          counted(
            alike.reduce((sum, finding) => sum + finding.cells.length, 0),
            'cell',
          ),
        ),
      };
    });
    const sentences = (key: 'message' | 'fix'): string[] => told.flatMap((one) => one[key].split(/(?<=\.) (?=[A-Z])/));
    const [message, fix] = [sentences('message').join(' '), [...new Set(sentences('fix'))].join(' ')];
    return cells > 0 ? [{ code, message, fix, cells }] : [];
  });
  const concerns = reading ? [reading, ...ofCells] : ofCells;
  return { verdict: concerns.length > 0 ? 'review' : 'ready', concerns };
}
