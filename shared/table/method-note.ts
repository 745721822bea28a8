const METHOD =
  'These figures have been protected by controlled tabular adjustment. Figures that could have disclosed a single respondent ' +
  'were changed by at least a safe amount, and some others were adjusted to match. Nothing is suppressed, and every total is the ' +
  'exact sum of its published parts.';
const UNFLAGGED = 'Which figures were changed, and by how much, is not disclosed';
const FLAGGED = 'By how much a figure was changed is not disclosed';
const CARE = 'so small figures and small differences should be read with care.';

export const FLAG = 'u';
export const FLAG_NOTE = `${FLAG}: of low reliability. This figure may be well off its true value.`;

/** The shares, in percent, that a note may state. It never says that all figures, or all but a few, are accurate. */
export const STATED_SHARES = Array.from({ length: 20 }, (_, at) => 5 * at);

/**
 * The note that is safe to publish. At least `share` percent of the figures are within 1% of the truth, and 0 states nothing.
 * The share is that of the whole job, which the note says if that `hasSeveralTables`.
 */
export function methodNote(share: number, hasFlags: boolean, hasSeveralTables = false): string {
  const start = hasSeveralTables ? 'Across all the tables, at least' : 'At least';
  const accuracy =
    share > 0 ? ` ${start} ${share}% of the figures that are not zero are within 1% of their true values.` : '';
  return `${METHOD}${accuracy} ${hasFlags ? FLAGGED : UNFLAGGED}, ${CARE}`;
}
