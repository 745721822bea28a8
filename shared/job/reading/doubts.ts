import type { JobInput } from '../../read/job-input.ts';
import { isDoubt, merged, settingsOf, spelledOut, typed } from '../../read/plan/as-settings.ts';
import type { Decision, Stated } from '../../read/plan/reading-plan.ts';
import type { Concern } from '../../report/verdict.ts';

const MOST_TOLD = 6;

/** The guesses of a reading that bear on safety. To find nothing sensitive is one, unless the reading was stated. */
export function doubtsOf({ plan, isStated, isJudged }: JobInput, sensitiveCells: number): Decision[] {
  const doubts = [...new Map(plan.decisions.filter(isDoubt).map((doubt) => [doubt.says, doubt])).values()];
  if (sensitiveCells > 0 || isStated || !isJudged) return doubts;
  const says = 'No cell was found to be sensitive, in a table whose reading the settings do not state.';
  const when = 'some cells are sensitive, correct the levels, the statuses or the rules';
  return [...doubts, { ground: 'guessed', says, settings: { dimensions: [] }, otherwise: { when } }];
}

/** The settings in force, with all that the plan adds. Subtotals that the figures prove are left to be proved again. */
function planned({ plan, settings }: JobInput): Stated {
  const own = settingsOf(plan.decisions.filter((decision) => !isDoubt(decision)));
  const isForced = plan.decisions.some((decision) => isDoubt(decision) && settings.nonAdditive === 'adjust');
  const dimensions = own.dimensions?.map((dimension) =>
    typeof dimension === 'string' || isForced || !('column' in dimension) || Array.isArray(dimension.hierarchy)
      ? dimension
      : { ...dimension, hierarchy: undefined },
  );
  return merged(settings, { ...own, dimensions });
}

/** The exact settings that confirm some guesses. Each key is whole, and replaces the one in the settings file. */
export function confirming(input: JobInput, doubts: readonly Decision[], change?: Stated): Stated {
  const settings = spelledOut(planned(input), merged(...doubts.map((doubt) => doubt.settings), change));
  return JSON.parse(JSON.stringify(settings.ignore?.length === 0 ? { ...settings, ignore: undefined } : settings));
}

/** What to do if a guess is wrong, as a sentence. */
export function otherwiseOf(input: JobInput, { otherwise }: Decision): string {
  const settings = otherwise?.settings && typed(confirming(input, [], otherwise.settings));
  return `If ${otherwise?.when}${settings ? `, set ${settings}` : ''}.`;
}

/** The concern `unconfirmed-reading`, if the job has it. It is about all of the job's `cells`. */
export function readingConcern(input: JobInput, sensitiveCells: number, cells: number): Concern | undefined {
  const doubts = doubtsOf(input, sensitiveCells);
  const { unconfirmed = [] } = input.settings;
  if (doubts.length + unconfirmed.length === 0) return undefined;
  const told = doubts.slice(0, MOST_TOLD);
  const keys = unconfirmed.map((key) => `"${key}"`).join(', ');
  const settings = confirming(input, doubts);
  // Several guesses are numbered, so that each alternative can be told from the others.
  const numbered = (texts: string[]): string[] =>
    texts.map((text, at) => (texts.length > 1 ? `(${at + 1}) ${text}` : text));
  const message = [
    'Something that bears on safety was guessed.',
    keys && `The settings list ${keys} as unconfirmed.`,
    ...numbered(told.map(({ says }) => says)),
    doubts.length > told.length && `${doubts.length - told.length} more guesses are among the warnings.`,
  ];
  const fix = [
    'Look at how the file was read, in the report or with cta check.',
    keys && `Check ${keys} in the settings, and then delete the line "unconfirmed".`,
    doubts.length > 0 && `If the reading is right, set ${typed(settings)}.`,
    ...numbered(told.map((doubt) => otherwiseOf(input, doubt))),
  ];
  return {
    code: 'unconfirmed-reading',
    message: message.filter(Boolean).join(' '),
    fix: fix.filter(Boolean).join(' '),
    cells,
    settings: doubts.length > 0 ? settings : undefined,
  };
}
