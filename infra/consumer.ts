import { Duration, Stack, Validations } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { Architecture, type FunctionProps, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { functionCode } from './function-code.ts';
import { KEPT_ONCE_CREATED } from './storage.ts';

interface ConsumerProps extends Omit<FunctionProps, 'code' | 'runtime'> {
  readonly queue: IQueue;
  readonly maxConcurrency: number;
  readonly logKey: IKey;
}

const NETWORK_ACTIONS = [
  'ec2:CreateNetworkInterface',
  'ec2:DescribeNetworkInterfaces',
  'ec2:DescribeSubnets',
  'ec2:DeleteNetworkInterface',
  'ec2:AssignPrivateIpAddresses',
  'ec2:UnassignPrivateIpAddresses',
];

/** Longer than any job can take, so that a message is never given to two handlers for being slow. */
export function visibilityTimeout(functionTimeout: Duration): Duration {
  return functionTimeout.plus(Duration.minutes(1));
}

/** A function that takes a queue's messages one at a time, with its own role and encrypted log. */
export function createConsumer(scope: Construct, id: string, props: ConsumerProps): LambdaFunction {
  const { queue, maxConcurrency, logKey, ...functionProps } = props;
  const role = new Role(scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const logGroup = new LogGroup(scope, `${id}Logs`, {
    encryptionKey: logKey,
    retention: RetentionDays.ONE_YEAR,
    removalPolicy: KEPT_ONCE_CREATED,
  });
  logGroup.grantWrite(role);
  // CloudWatch Logs may use the key in the writer's name, as well as in its own.
  role.addToPolicy(
    new PolicyStatement({
      actions: ['kms:Encrypt', 'kms:Decrypt', 'kms:GenerateDataKey', 'kms:DescribeKey'],
      resources: [logKey.keyArn],
      conditions: { StringEquals: { 'kms:ViaService': `logs.${Stack.of(scope).region}.amazonaws.com` } },
    }),
  );
  if (props.vpc) role.addToPolicy(new PolicyStatement({ actions: NETWORK_ACTIONS, resources: ['*'] }));
  Validations.of(role).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason:
      'Uploaders choose the keys, so object permissions end in a wildcard under the prefix. In a VPC, Lambda needs ' +
      'its network-interface actions on every resource. No action has a wildcard.',
  });
  const consumer = new LambdaFunction(scope, id, {
    ...functionProps,
    code: functionCode(),
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    role,
    logGroup,
  });
  Validations.of(consumer).acknowledge({
    id: 'AwsSolutions-L1',
    reason: 'The runtime is pinned to the Node.js version that the tests run on.',
  });
  consumer.addEventSource(new SqsEventSource(queue, { batchSize: 1, maxConcurrency, reportBatchItemFailures: true }));
  return consumer;
}
