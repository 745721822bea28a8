import type { Fault } from '../../table/failure.ts';
import { describeFault } from '../faults.ts';
import type { ReportBase } from '../report.ts';
import { type Measure, sideBySide } from './compared-measures.ts';
import { clip, html } from './markup.ts';
import { page } from './page.ts';

/** What came of one settings file. */
export interface Candidate {
  readonly name: string;
  readonly measures: readonly Measure[];
  readonly settings?: object;
  readonly faults?: readonly Fault[];
}

const TEXT_LENGTH = 300;
const MOST_FAULTS = 3;

/** The settings in which the candidates differ. */
function differences(candidates: readonly Candidate[]): Measure[][] {
  const texts = candidates.map(
    ({ settings = {} }) => new Map(Object.entries(settings).map(([key, value]) => [key, JSON.stringify(value)])),
  );
  const known = texts.filter(({ size }) => size > 0);
  const keys = [...new Set(known.flatMap((own) => [...own.keys()]))].filter(
    (key) => new Set(known.map((own) => own.get(key))).size > 1,
  );
  return texts.map((own) =>
    keys.map((name) => ({
      section: 'Where the settings differ',
      name,
      text: clip(own.get(name) ?? 'not set', TEXT_LENGTH),
    })),
  );
}

export function renderComparison(
  job: Pick<ReportBase, 'key' | 'startedAt' | 'seconds'>,
  candidates: readonly Candidate[],
): string {
  const sections = [...sideBySide(differences(candidates)), ...sideBySide(candidates.map(({ measures }) => measures))];
  const bodies = sections.map(
    ({
      section,
      rows,
    }) => html`<tbody><tr><th scope="rowgroup" colspan="${candidates.length + 1}">${section === 'Verdict' ? 'May it be published?' : section}</th></tr>
${rows.map(
  ({ name, each }) =>
    html`<tr><td>${name}</td>${each.map((own) => html`<td class="${name === 'Verdict' && own?.text}">${own?.text ?? '–'}${own?.detail && html`<div class="note">${clip(own.detail, TEXT_LENGTH)}</div>`}</td>`)}</tr>\n`,
)}</tbody>`,
  );
  const failures = candidates.map(
    ({ name, faults }) =>
      faults &&
      html`<h2>Why ${name} gives no table</h2><ul>${faults.slice(0, MOST_FAULTS).map((fault) => html`<li>${clip(describeFault(fault, true), 2000)}</li>`)}</ul>`,
  );
  return page(job, 'Compared', [
    html`<h1>${job.key} under ${candidates.length} settings</h1>
<p>Each column is a trial. Nothing was published, held or remembered.</p>
<div class="scroll"><table class="compared"><thead><tr><td></td>${candidates.map(({ name }) => html`<th scope="col">${name}</th>`)}</tr></thead>${bodies}</table></div>
<p class="note">Suppression must blank further cells besides, so that the totals do not give these away. It leaves all others true. A later <code>cta protect</code> searches anew, so its figures will differ a little from these.</p>`,
    failures,
  ]);
}
