/** Text that is already HTML. Only the `html` tag makes it, so users' text cannot become markup by accident. */
class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type { Markup };
export type Content = Markup | string | number | false | undefined | readonly Content[];

/** Control characters, and those that reverse the direction of the text after them. */
const INVISIBLE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === undefined) return '';
  return String(content)
    .replace(INVISIBLE, '\ufffd')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose every value is escaped, unless it is the result of this tag. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((text, part, at) => text + render(values[at - 1]) + part));
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

const FLOAT_NOISE = 1e-11;
const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat('en', { maximumSignificantDigits: 6 });
const PERCENT = new Intl.NumberFormat('en', {
  style: 'percent',
  maximumSignificantDigits: 3,
  signDisplay: 'exceptZero',
});

/** Formats a measure to six significant digits, or as a whole number if it is larger. */
export function figure(value: number): string {
  return (Math.abs(value) >= 1e5 ? WHOLE : SIGNIFICANT).format(value);
}

/** A share in percent, never understated. */
export function percentUp(share: number): string {
  return `${Math.ceil(share * 10_000) / 100}%`;
}

/** A change as a share of where it started. */
export function relativeChange(before: number, change: number): string {
  if (before === 0) return change === 0 ? '0%' : 'from 0';
  const share = change / Math.abs(before);
  if (Math.abs(share) < FLOAT_NOISE) return '0%';
  return Math.abs(share) < 1e-6 ? '<0.0001%' : PERCENT.format(share);
}

/** The first `textColumns` columns are words, and the others numbers. */
export function table(head: readonly string[], rows: readonly (readonly Content[])[], textColumns = 1): Markup {
  const align = (column: number): Content => column >= textColumns && html` class="number"`;
  return html`<div class="scroll"><table>
<thead><tr>${head.map((name, column) => html`<th scope="col"${align(column)}>${name}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell, column) => html`<td${align(column)}>${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>`;
}
