import { describeFault } from '../shared/report/faults.ts';
import type { Fault } from '../shared/table/failure.ts';

/** What could move the cursor, start an escape sequence, forge a line or reverse the text after it. */
const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const MIN_INTERVAL_MS = 1000;
const HEARTBEAT_MS = 5000;

function line(text: string): string {
  return `${text.replace(CONTROL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
}

/** Prints a line of results. All output goes through here or `tell`, which escape control characters in users' text. */
export function print(text = ''): void {
  process.stdout.write(line(text));
}

/** One line of progress, warning or failure. */
export function tell(text: string): void {
  process.stderr.write(line(text));
}

export function tellWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) tell(`  Warning: ${warning}`);
}

/** Shows each fault, and with `details` the true values in it. Without, `whereDetails` says how to get them. */
export function showFaults(
  write: (text: string) => void,
  faults: readonly Fault[],
  details: boolean,
  whereDetails: string,
): void {
  for (const fault of faults) write(`  ${describeFault(fault, details)}`);
  if (!details && faults.some((fault) => fault.detail))
    write(`  The values involved are confidential. ${whereDetails}`);
}

export type Progress = (message: string, stage?: string) => void;

/** Runs `work` and shows its progress: a new stage at once, a new message each second, and a repeat every five. */
export async function withProgress<T>(name: string, work: (progress: Progress) => Promise<T>): Promise<T> {
  const started = performance.now();
  let latest = { message: '', stage: '' };
  let shown = { ...latest, at: started };
  const show = (): void => {
    const now = performance.now();
    const wait = latest.stage !== shown.stage ? 0 : latest.message !== shown.message ? MIN_INTERVAL_MS : HEARTBEAT_MS;
    if (now - shown.at < wait) return;
    tell(`${name} [${((now - started) / 1000).toFixed(1)} s] ${latest.message || 'Reading the input'}`);
    shown = { ...latest, at: now };
  };
  const timer = setInterval(show, MIN_INTERVAL_MS / 4);
  try {
    return await work((message, stage = '') => {
      latest = { message, stage };
      show();
    });
  } finally {
    clearInterval(timer);
  }
}
