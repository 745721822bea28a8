#!/usr/bin/env node
import modules from 'node:module';
import { Command, Option } from 'commander';
import { keepHeapLean } from '../shared/job/lean-heap.ts';
import { METHODS } from '../shared/job/request.ts';
import type { AuditOptions } from './commands/audit.ts';
import type { CheckOptions } from './commands/check.ts';
import type { CompareOptions } from './commands/compare.ts';
import type { DecideOptions } from './commands/decide.ts';
import type { DoctorOptions } from './commands/doctor.ts';
import type { InitOptions } from './commands/init.ts';
import type { ProtectOptions } from './commands/protect.ts';
import type { RerunOptions } from './commands/rerun.ts';
import type { StatusOptions } from './commands/status.ts';
import type { SubmitOptions } from './commands/submit.ts';
import { guarded } from './guarded.ts';
import { chosenStack, numberOption, waitOption, withBuckets } from './options.ts';

// The commands and their flags. Each command's code loads only when it runs, since the AWS SDK is slow to load.

const MOST_WORKERS = 256;

// The compile cache halves start-up, which counts against a job's time. Node 20 has none. Solver threads find it
// through the environment variable.
const cache = modules.enableCompileCache?.().directory;
if (cache) process.env.NODE_COMPILE_CACHE ??= cache;

const require = modules.createRequire(import.meta.url);
const program = new Command('cta')
  .description('Protects statistical tables by controlled tabular adjustment.')
  .version(require('../package.json').version)
  .showHelpAfterError('Add --help for usage.')
  .addHelpText(
    'after',
    '\nExit status: 0 success, 1 bad input or settings, 2 no valid table, 3 a defect, a killed job or no answer, 4 held by --strict.',
  );

function jobCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<file...>', 'each is one job: a table, microdata, a JJ problem, or a folder or zip of linked files')
    .option('--settings <file>', 'the settings (default: <file>.cta.json, or else the cta.json beside it)')
    .option('--details', 'show the true values involved in each fault');
}

program
  .command('init')
  .description('write <file>.cta.json from what is understood of a job')
  .argument('<file>', 'a table, microdata, or a folder or zip of linked files')
  .option('--force', 'write the settings again if they exist, and keep what they say')
  .action((file: string, options: InitOptions) =>
    guarded(file, {}, async () =>
      (await import('./commands/init.ts')).initFile(file, options, require.resolve('../settings.schema.json')),
    ),
  );

function withSearchFlags(command: Command): Command {
  return command
    .option('--out <dir>', 'where protected/ and reports/ go', 'out')
    .option(
      '--time <seconds>',
      "the time for each job (default: the settings' timeLimit, or else 10)",
      numberOption('a number of seconds above 0', (seconds) => seconds > 0 && seconds < Infinity),
    )
    .option('--seed <n>', 'the seed of the search (default: 1)', numberOption('a whole number', Number.isSafeInteger))
    .option(
      '--workers <n>',
      'the threads to search with (default: one for each core)',
      numberOption(
        `a whole number from 1 to ${MOST_WORKERS}`,
        (n) => Number.isInteger(n) && n >= 1 && n <= MOST_WORKERS,
      ),
    )
    .addOption(new Option('--method <name>', 'how to search').choices(METHODS).default('learning'))
    .option('--json', 'print one line of JSON for each result, with no true value');
}

withSearchFlags(jobCommand('protect', 'write a protected table and a confidential report'))
  .option('--hold', 'make the table and its report, and publish nothing until cta approve')
  .option('--strict', 'hold a table that has a concern, and exit with 4')
  .action((files: string[], options: ProtectOptions) =>
    guarded('cta protect', options, async () => (await import('./commands/protect.ts')).protectFiles(files, options)),
  );

withSearchFlags(program.command('compare'))
  .description('try a job under several settings, side by side, and publish nothing')
  .argument('<file>', 'a table, microdata, or a folder or zip of linked files')
  .requiredOption(
    '--settings <file>',
    'a settings file; give this option once for each',
    (file, others: string[] = []) => [...others, file],
  )
  .option('--details', 'show the true values involved in each fault')
  .action((file: string, options: CompareOptions) =>
    guarded('cta compare', options, async () => (await import('./commands/compare.ts')).compareFile(file, options)),
  );

for (const [name, description] of [
  ['approve', 'publish a held table byte for byte'],
  ['reject', 'discard a held table'],
] as const) {
  withBuckets(program.command(name), [])
    .description(`${description}, in a folder or on a stack`)
    .argument('<key>', "the job's key, as its report gives it")
    .option('--out <dir>', 'the folder that holds protected/ and reports/', 'out')
    .option('--by <name>', 'who decides (default: your user name)')
    .option('--id <id>', 'decide only on the table whose report.json has this held.id')
    .addOption(waitOption("a stack's answer", 1800))
    .action((key: string, options: DecideOptions, command: Command) => {
      const stack = chosenStack(command);
      return guarded(key, { place: stack && 'stack' }, async () => {
        const { decideInFolder, decideOnStack } = await import('./commands/decide.ts');
        return stack ? decideOnStack(name, key, { ...options, ...stack }) : decideInFolder(name, key, options);
      });
    });
}

jobCommand('check', 'show what was understood of a job, without solving it')
  .option('--all', 'list every code of a long dimension')
  .option('--html <page>', 'write a confidential page that shows how the job was read')
  .action(async (files: string[], options: CheckOptions & { details?: boolean }, command: Command) => {
    if (options.html !== undefined && files.length > 1) command.error('error: --html shows one job. Give one file.');
    if (options.html !== undefined && !/\.html?$/i.test(options.html))
      command.error('error: --html names the page to write, which must end in .html.');
    const { checkFile } = await import('./commands/check.ts');
    for (const file of files) await guarded(file, options, () => checkFile(file, options));
  });

jobCommand('audit', 'judge a protected table against the true one, whoever made it')
  .requiredOption('--protected <path>', 'the protected file, or the folder that holds it')
  .action(async (files: string[], options: AuditOptions) => {
    const { auditFile } = await import('./commands/audit.ts');
    for (const file of files) await guarded(file, options, () => auditFile(file, options));
  });

withBuckets(program.command('submit'), ['inbox', 'protected', 'reports'])
  .description('upload a job to a deployed stack, wait for it, and fetch its results')
  .argument('<file>', 'a table, microdata, a JJ problem, or a folder or zip of linked files')
  .option('--settings <file>', 'the settings (default: <file>.cta.json, or else the cta.json beside it)')
  .option('--prefix <folder>', 'the folder of the inbox to upload to', '')
  .option('--out <dir>', 'where protected/ and reports/ go', 'out')
  .addOption(waitOption('the report', 1800))
  .action(async (file: string, options: SubmitOptions) => {
    const { submitJob } = await import('./commands/submit.ts');
    const wording = { outcome: 'not submitted', whereDetails: 'Run cta check --details to see them.' };
    await guarded(file, { place: 'both', ...wording }, () => submitJob(file, options));
  });

function operatorCommand(name: string, description: string): Command {
  return withBuckets(program.command(name), ['inbox', 'reports']).description(description);
}

operatorCommand('status', "show the status, verdict and age of a stack's jobs")
  .argument('[prefix]', 'only the jobs whose key starts with this', '')
  .option('--json', 'print them as JSON')
  .action((prefix: string, options: StatusOptions) =>
    guarded('cta status', { place: 'stack' }, async () =>
      (await import('./commands/status.ts')).showStatus(prefix, options),
    ),
  );

operatorCommand('rerun', "run a stack's jobs again, under the settings that are in its inbox now")
  .argument('[key...]', 'their keys in the inbox')
  .option('--failed', 'every job that has failed')
  .action((keys: string[], options: RerunOptions, command: Command) => {
    if (keys.length === 0 && !options.failed) command.error('error: give a key, or --failed');
    return guarded('cta rerun', { place: 'stack' }, async () =>
      (await import('./commands/rerun.ts')).rerunJobs(keys, options),
    );
  });

operatorCommand('doctor', 'send a made-up table through a stack, and say which step fails')
  .option('--prefix <folder>', "the stack's keyPrefix", '')
  .addOption(waitOption("the function's answer", 120))
  .action((options: DoctorOptions) =>
    guarded('cta doctor', { place: 'stack' }, async () => (await import('./commands/doctor.ts')).callDoctor(options)),
  );

// A reader that stops early, as `head` does, is no reason to abandon a job.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

keepHeapLean();
await program.parseAsync();
