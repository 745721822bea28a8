import { Names, Stack, Token, Validations } from 'aws-cdk-lib';
import { Group, type IGrantable, Policy, Role, User } from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';
import type { TableProtectionProps } from './props.ts';

/** The other stacks that the construct's stack depends on, because a prop refers to something that they create. */
export function upstreamStacks(scope: Construct, props: TableProtectionProps): Set<Stack> {
  const { inboxBucket, protectedBucket, reportsBucket, accessLogsBucket, alarmTopic, eventBus, vpc } = props;
  const buckets = [inboxBucket, protectedBucket, reportsBucket, accessLogsBucket];
  const named = [
    ...buckets.map((bucket) => [bucket, bucket?.bucketName] as const),
    ...buckets.map((bucket) => [bucket?.encryptionKey, bucket?.encryptionKey?.keyId] as const),
    ...(props.securityGroups ?? []).map((group) => [group, group.securityGroupId] as const),
    [alarmTopic, alarmTopic?.topicName] as const,
    [eventBus, eventBus?.eventBusName] as const,
    [vpc, vpc?.vpcId] as const,
  ];
  const stacks = new Set(
    named.flatMap(([resource, name]) => (resource && Token.isUnresolved(name) ? [Stack.of(resource)] : [])),
  );
  stacks.delete(Stack.of(scope));
  return stacks;
}

/**
 * What to grant to in place of `grantee`. A role's own policy lies in the role's stack, and would refer to the buckets in this
 * one. If this stack depends on that one, that is a cycle, so the role gets a policy that lies here.
 */
export function withoutCycle(scope: Construct, upstream: ReadonlySet<Stack>, grantee: IGrantable): IGrantable {
  const identity = grantee.grantPrincipal;
  if (!(identity instanceof Role || identity instanceof User || identity instanceof Group)) return grantee;
  const stacks = new Set([...upstream, ...Stack.of(scope).dependencies]);
  for (const stack of stacks) for (const further of stack.dependencies) stacks.add(further);
  if (!stacks.has(Stack.of(identity))) return grantee;
  const id = `AccessOf${Names.uniqueId(identity)}`;
  const known = scope.node.tryFindChild(id);
  if (known instanceof Policy) return known;
  const policy = new Policy(scope, id);
  identity.attachInlinePolicy(policy);
  Validations.of(policy).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: 'Uploaders choose the keys, so object permissions end in a wildcard.',
  });
  return policy;
}
