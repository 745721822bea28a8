import { Annotations, type Duration, Stack, Token } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { APPROVALS, type TableProtectionProps } from './props.ts';

// What AWS would refuse halfway through a deployment is refused here, before anything is created.

/** The keys of the function's records hold the prefix twice, within S3's 1,024 bytes. */
const MAX_PREFIX_BYTES = 128;

const NUMBERS = { memorySize: [128, 10_240], maxConcurrency: [2, 1000] } as const;
const DURATIONS = {
  timeout: ['seconds', 1, 900],
  uploadDelay: ['seconds', 0, 900],
  expireTrueValuesAfter: ['days', 1, 36_500],
  keepOldVersionsFor: ['days', 1, 36_500],
  keepAccessLogsFor: ['days', 1, 36_500],
} as const;
/** What each of these sends or receives cannot cross regions. The inbox's events cannot cross accounts either. */
const NEARBY = ['inboxBucket', 'protectedBucket', 'reportsBucket', 'accessLogsBucket', 'alarmTopic'] as const;

const entriesOf = <Table extends object>(table: Table) => Object.entries(table) as [keyof Table, Table[keyof Table]][];

function checkWhole(name: string, value: number | undefined, least: number, most: number, unit = ''): void {
  if (value === undefined || Token.isUnresolved(value) || (Number.isInteger(value) && value >= least && value <= most))
    return;
  throw new Error(`${name} must be a whole number${unit && ` of ${unit}`} from ${least} to ${most}: ${value}`);
}

function amountOf(duration: Duration | undefined, unit: 'seconds' | 'days'): number | undefined {
  if (!duration || duration.isUnresolved()) return undefined;
  return unit === 'days' ? duration.toDays({ integral: false }) : duration.toSeconds({ integral: false });
}

function checkPlaces(scope: Construct, props: TableProtectionProps): void {
  for (const name of NEARBY) {
    for (const part of name === 'inboxBucket' ? (['region', 'account'] as const) : (['region'] as const)) {
      const [own, theirs] = [Stack.of(scope)[part], props[name]?.env[part]];
      if (theirs === undefined || theirs === own || Token.isUnresolved(theirs)) continue;
      if (!Token.isUnresolved(own))
        throw new Error(`${name} must be in this stack's ${part}, ${own}, and is in ${theirs}`);
      Annotations.of(scope).addWarningV2(
        `cta:${name}Elsewhere`,
        `${name} is in the ${part} ${theirs}. Deploy this stack there too, or give it that env.`,
      );
    }
  }
}

export function checkProps(scope: Construct, props: TableProtectionProps): void {
  const { requireApproval = 'never', keyPrefix = '', alarmWhenHeldFor } = props;
  if (!APPROVALS.includes(requireApproval))
    throw new Error(`requireApproval must be one of ${APPROVALS.join(', ')}: ${requireApproval}`);
  if (/^\/|[*?$]/.test(keyPrefix))
    throw new Error(`keyPrefix must be a folder such as "tables/", with no leading / and no *, ? or $: ${keyPrefix}`);
  if (Buffer.byteLength(keyPrefix) > MAX_PREFIX_BYTES)
    throw new Error(`keyPrefix must be at most ${MAX_PREFIX_BYTES} bytes long: ${keyPrefix}`);
  for (const [name, [least, most]] of entriesOf(NUMBERS)) checkWhole(name, props[name], least, most);
  for (const [name, [unit, least, most]] of entriesOf(DURATIONS))
    checkWhole(name, amountOf(props[name], unit), least, most, unit);
  if (amountOf(alarmWhenHeldFor, 'seconds') === 0) throw new Error('alarmWhenHeldFor must be more than 0');
  const existing = [props.inboxBucket, props.protectedBucket, props.reportsBucket].filter((bucket) => !!bucket);
  const identities = existing.map((bucket) => (Token.isUnresolved(bucket.bucketName) ? bucket : bucket.bucketName));
  if (new Set(identities).size < existing.length)
    throw new Error('inboxBucket, protectedBucket and reportsBucket must be three different buckets');
  checkPlaces(scope, props);
}
