import { Duration } from 'aws-cdk-lib';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import type { TableProtectionProps } from './props.ts';

type Parse = (text: string, name: string, scope: Construct) => unknown;

const UNITS = { s: Duration.seconds, min: Duration.minutes, h: Duration.hours, d: Duration.days };

const word: Parse = (text) => text;

const number: Parse = (text, name) => {
  if (!/^\d+$/.test(text)) throw new Error(`-c ${name} must be a whole number: ${text}`);
  return Number(text);
};

const duration =
  (usual: keyof typeof UNITS): Parse =>
  (text, name) => {
    const [, amount, unit = usual] = /^(\d+) *(s|min|h|d)?$/.exec(text) ?? [];
    if (!amount) throw new Error(`-c ${name} must be a time such as 30s, 10min, 12h or 90d: ${text}`);
    return UNITS[unit as keyof typeof UNITS](Number(amount));
  };

const PARSERS = {
  requireApproval: word,
  keyPrefix: word,
  memorySize: number,
  maxConcurrency: number,
  timeout: duration('min'),
  uploadDelay: duration('s'),
  expireTrueValuesAfter: duration('d'),
  keepOldVersionsFor: duration('d'),
  keepAccessLogsFor: duration('d'),
  alarmWhenHeldFor: duration('d'),
  alarmTopic: (arn, name, scope) => Topic.fromTopicArn(scope, name, arn),
  eventBus: (arn, name, scope) => EventBus.fromEventBusArn(scope, name, arn),
} satisfies Partial<Record<keyof TableProtectionProps, Parse>>;

/** The props that CDK's context gives, as in `-c memorySize=512`. */
export function propsFromContext(scope: Construct): TableProtectionProps {
  const plain = (key: string): string => key.toLowerCase().replace(/[-_]/g, '');
  const names = Object.keys(PARSERS);
  // CDK's own keys all have a colon or a hyphen.
  const given = Object.entries(scope.node.getAllContext()).filter(
    ([key]) => /^\w+$/.test(key) || names.map(plain).includes(plain(key)),
  );
  const props = given.map(([name, value]) => {
    if (!names.includes(name))
      throw new Error(
        `-c ${name} is not known. The context may set ${names.join(', ')}. For other props, use the construct in an app of your own.`,
      );
    return [name, PARSERS[name as keyof typeof PARSERS](String(value), name, scope)];
  });
  return Object.fromEntries(props);
}
