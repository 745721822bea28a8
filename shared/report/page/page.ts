import type { FailureCode, Fault, JobFailure } from '../../table/failure.ts';
import { counted } from '../../table/fault-list.ts';
import type { GridPicture } from '../../table/grid-picture.ts';
import { faultLocation, sentence } from '../faults.ts';
import type { FailedReport, HeldReport, ProtectedReport, RejectedReport, ReportBase } from '../report.ts';
import type { Concern } from '../verdict.ts';
import type { Evidence } from './evidence.ts';
import { readingSection } from './grid.ts';
import { type Content, clip, figure, html, type Markup, percentUp, table } from './markup.ts';
import { auditSection, pairSection, preserveSection, variableSections } from './sections.ts';
import { STYLE } from './style.ts';
import { concernList, overview, summary } from './summary.ts';
import { growthSection, ratioSection } from './survey.ts';

const MOST_LISTED = 50;
const TEXT_LENGTH = 2000;

const CAUSES: Record<FailureCode, string> = {
  'bad-input': 'The input has faults that must be mended first.',
  'bad-settings': 'The settings have faults that must be mended first.',
  'missing-file': 'A file that the job needs is missing.',
  'no-sensitivity': 'Nothing says which cells are sensitive.',
  'not-additive': 'Some totals are not the sum of their parts.',
  'over-limit': 'The input is over one of the limits.',
  'not-approved': 'The table that was held could not be approved.',
  'memory-incomplete': 'A part of the memory of earlier releases is missing or damaged.',
  impossible: 'It is proved that no table meets all the conditions.',
  'sides-conflict': 'Some sensitive cells cannot move the way that they did in the earlier release.',
  'not-found': 'No valid table was found in the time allowed. One may still exist.',
  'audit-failed': 'The table that the search found did not pass the audit.',
  interrupted: 'The job was stopped before it could finish.',
  internal: 'The job stopped on an error in the product.',
};

/** Whether it may be published, and what has happened to it. */
function verdictSection(report: ProtectedReport | HeldReport, evidence: Evidence): Markup {
  const { verdict, sensitiveCells, cells, release, key } = report;
  const isReady = verdict === 'ready';
  const title =
    report.status === 'held'
      ? `Held: ${isReady ? 'ready to approve' : 'review it before you approve'}`
      : `The table is protected: ${isReady ? 'ready to publish' : report.approval ? 'approved with concerns' : 'review it before you publish'}`;
  const protection =
    sensitiveCells === 0
      ? 'No cell is sensitive under these settings'
      : `Each sensitive cell (${figure(sensitiveCells)} of ${figure(cells)}) has moved a safe distance`;
  const state =
    report.status === 'held'
      ? html`Nothing is published. The table waits beside this report as ${codeList(report.held.files)}, for <code>cta approve ${key} --id ${report.held.id}</code> or <code>cta reject ${key}</code>. If the job was run with <code>--out</code>, add the same.`
      : html`Published as ${codeList(report.outputs)}.${report.approval && ` Approved by ${report.approval.by} on ${when(report.approval.at)}.`}`;
  return html`<section class="verdict ${verdict} ${report.status}"><h1>${title}</h1>
<p>${protection}, and every total adds up exactly. ${state}
${report.preserve?.targets.some((target) => !target.met) && html`<b>Not every statistic could be preserved.</b>`}</p>
${release.reused && html`<p>This input was first protected on ${when(release.madeAt)}. This is that same table, audited again.</p>`}
${concernList(report, evidence)}</section>`;
}

const ENDINGS = {
  optimal: 'The search ended when it had proved its table the best.',
  'no-gain': 'The search ended before its time limit, because it had stopped finding better tables.',
  'time-limit': 'The search ended at its time limit. With more time it might have found a better table.',
};

export function renderTable(report: ProtectedReport | HeldReport, evidence: Evidence): string {
  const { variables, optimal, search } = report;
  const gap = percentUp(report.gap);
  const figures = {
    Cells: figure(report.cells),
    Sensitive: figure(report.sensitiveCells),
    Changed: figure(variables.reduce((sum, variable) => sum + variable.changedCells, 0)),
    Cost: figure(report.cost),
    'Proved bound': figure(report.lowerBound),
    Gap: gap,
  };
  const isGuessed = report.concerns.some(({ code }) => code === 'unconfirmed-reading');
  const isSigned = report.status === 'protected' && report.approval;
  return page(report, report.status === 'held' ? 'Held' : 'Protected', [
    verdictSection(report, evidence),
    isGuessed && readingSection(evidence.pictures),
    overview(report, evidence),
    summary(report, evidence),
    ratioSection(report),
    growthSection(report),
    !isGuessed && readingSection(evidence.pictures),
    report.warnings.length > 0 && html`<h2>What was assumed or left out</h2>${warnings(report)}`,
    html`<h2>A note to publish beside the table</h2><p class="public">${report.methodNote}</p>
<p class="note">This note alone is safe to publish. It names no parameter and no cell.</p>`,
    html`<h2>The search</h2><dl class="figures">${Object.entries(figures).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
<p class="note">The cost is the weighted sum of all changes.
${optimal ? 'No valid table is closer to the true one.' : `A better table, if there is one, would cost at most ${gap} less.`}
${report.boundOver === 'no-more-damage' && 'That is among the tables that do no more damage than this one.'}
${variables.length > 1 && 'Columns that no relation joins are adjusted in turn, each given those before it.'}
Method ${search.method}, seed ${search.seed}, time limit ${counted(search.timeLimit, 'second')}.
${search.ended && ENDINGS[search.ended]}</p>`,
    auditSection(report),
    preserveSection(report),
    variables.map((variable, v) => variableSections(variable, v, evidence)),
    pairSection(report),
    settings(report),
    !isSigned && html`<div class="signature"><span>Approved for release by</span><span>Date</span></div>`,
  ]);
}

export function renderRejection(report: RejectedReport): string {
  return page(report, 'Rejected', [
    html`<section class="verdict failed"><h1>The table was rejected</h1>
<p>By ${report.rejection.by} on ${when(report.rejection.at)}. It was not published, and is not remembered. Any earlier release remains in place.</p></section>`,
    settings(report),
  ]);
}

function faultSection(code: FailureCode, faults: readonly Fault[]): Markup {
  const items = faults.map((fault) => {
    const problem = sentence(clip(fault.problem, TEXT_LENGTH)).replace(/^./, (first) => first.toUpperCase());
    return html`<li>${faultLocation(fault) !== '' && html`<b>${clip(faultLocation(fault), TEXT_LENGTH)}</b>`}<p>${problem}</p>
${fault.detail && html`<p class="detail">${clip(fault.detail, TEXT_LENGTH)}</p>`}<p><b>Fix:</b> ${clip(fault.fix, TEXT_LENGTH)}</p></li>`;
  });
  return html`<h2>What to mend</h2><ol class="faults">${items}</ol><p class="note">Error code: <code>${code}</code></p>`;
}

export function renderFailure(report: FailedReport, pictures: readonly GridPicture[] = []): string {
  const { error, earlierRelease } = report;
  return page(report, 'Not protected', [
    html`<section class="verdict failed"><h1>Nothing was published</h1><p>${CAUSES[error.code]}</p>
${earlierRelease && html`<p>The earlier release of ${when(earlierRelease.publishedAt)} remains in place as ${codeList(earlierRelease.outputs)}, and cells.csv still describes it.</p>`}
</section>`,
    faultSection(error.code, error.faults),
    readingSection(pictures),
    warnings(report),
    settings(report),
  ]);
}

/** What `cta check` found: how a job was read, and what was guessed or why it was refused. */
export interface Checked extends Pick<ReportBase, 'key' | 'startedAt' | 'seconds' | 'warnings'> {
  readonly pictures: readonly GridPicture[];
  readonly decisions: readonly { readonly ground: string; readonly says: string }[];
  readonly concern?: Concern;
  readonly failure?: JobFailure;
}

export function renderCheck(checked: Checked): string {
  const { concern, failure, decisions } = checked;
  const [kind, title] = failure
    ? ['failed', 'This job would be refused']
    : concern
      ? ['review', 'Confirm how this job was read']
      : ['ready', 'Nothing that bears on safety was guessed'];
  const others = checked.warnings.filter((warning) => !decisions.some(({ says }) => says === warning));
  return page(checked, 'Checked', [
    html`<section class="verdict ${kind}"><h1>${title}</h1>${failure && html`<p>${CAUSES[failure.code]}</p>`}
${concern && html`<p><code>${concern.code}</code> ${concern.message}</p><p><b>Fix:</b> ${concern.fix}</p>`}</section>`,
    failure && faultSection(failure.code, failure.faults()),
    readingSection(checked.pictures),
    decisions.length > 0 &&
      html`<h2>What was decided</h2>${table(
        ['Ground', 'Decision'],
        decisions.map(({ ground, says }) => [ground, says]),
        2,
      )}`,
    warnings({ warnings: others }),
  ]);
}

export function page(
  report: Pick<ReportBase, 'key' | 'startedAt' | 'seconds'>,
  verdict: string,
  body: Content,
): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Confidential. ${verdict}: ${report.key}</title>${STYLE}</head><body>
<p class="confidential"><b>CONFIDENTIAL</b> This report reveals true values and how they were protected. Never publish it.</p>
<main><p class="note"><code>${report.key}</code> · ${when(report.startedAt)} · ${report.seconds.toFixed(1)} s</p>
${body}</main></body></html>
`.text;
}

function when(time: string): string {
  return `${time.slice(0, 10)} at ${time.slice(11, 16)} UTC`;
}

function codeList(keys: readonly string[]): Content {
  const shown = keys.slice(0, MOST_LISTED).map((key, at) => html`${at > 0 && ', '}<code>${key}</code>`);
  return [shown, keys.length > MOST_LISTED && ` and ${keys.length - MOST_LISTED} more`];
}

function warnings({ warnings: all }: Pick<ReportBase, 'warnings'>): Content {
  const items = all.slice(0, MOST_LISTED).map((warning) => html`<li>${clip(warning, TEXT_LENGTH)}</li>`);
  const more = all.length > MOST_LISTED && html`<li>And ${all.length - MOST_LISTED} more in report.json.</li>`;
  return all.length > 0 && html`<ul class="warnings" aria-label="Warnings">${items}${more}</ul>`;
}

function settings({ settings: used, settingsKey, sources }: ReportBase): Markup | undefined {
  if (!used) return undefined;
  const oneLine = (value: unknown): string => JSON.stringify(value, null, 1).replace(/\n\s*/g, ' ');
  const rows = Object.entries(used)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, html`<code>${clip(oneLine(value), TEXT_LENGTH)}</code>`]);
  return html`<h2>Settings as used</h2>
<p>${settingsKey ? html`From <code>${settingsKey}</code>, with the defaults filled in.` : 'There was no settings file, so these are the defaults.'}
${sources && html`Files read: ${codeList(sources)}.`}</p><div class="settings">${table(['Setting', 'Value'], rows, 2)}</div>`;
}
