import { type Command, InvalidArgumentError, Option } from 'commander';

const BUCKETS = ['inbox', 'protected', 'reports'] as const;

export function numberOption(wanted: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    if (text.trim() === '' || !accepts(Number(text))) throw new InvalidArgumentError(`Give ${wanted}.`);
    return Number(text);
  };
}

export function waitOption(what: string, seconds: number): Option {
  return new Option('--wait <seconds>', `how long to wait for ${what}`)
    .argParser(numberOption('a number of seconds above 0', (value) => value > 0))
    .default(seconds);
}

/** Gives a command the flags and variables that name a stack's buckets. */
export function withBuckets(command: Command, required: readonly (typeof BUCKETS)[number][]): Command {
  for (const name of BUCKETS) {
    const option = new Option(`--${name} <bucket>`, `the stack's ${name} bucket`)
      .env(`${name.toUpperCase()}_BUCKET`)
      .argParser((bucket) => bucket.replace(/^s3:\/\/|\/$/g, ''));
    command.addOption(option.makeOptionMandatory(required.includes(name)));
  }
  return command;
}

/** The stack that a command is to act on, or undefined for a folder. `--out` overrides the environment variables. */
export function chosenStack(command: Command): { inbox: string; reports: string } | undefined {
  const sources = BUCKETS.map((name) => command.getOptionValueSource(name));
  if (command.getOptionValueSource('out') === 'cli') {
    if (sources.includes('cli')) command.error('error: give either --out or the buckets, not both');
    return undefined;
  }
  if (sources.every((source) => source === undefined)) return undefined;
  const { inbox, reports } = command.opts();
  if (!inbox || !reports) command.error('error: give both --inbox and --reports for a stack, or --out for a folder');
  return { inbox, reports };
}
