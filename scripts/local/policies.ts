import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runSimulation } from '@cloud-copilot/iam-simulate';
import { rolesFolderOf } from './assembly.ts';
import type { Need } from './needs.ts';
import { REGION } from './queue.ts';
import { ANY_PREFIX, type Caller, STACKS } from './roles.ts';

const ACCOUNT = '111122223333';
const PSEUDO_PARAMETERS: Readonly<Record<string, string>> = {
  'AWS::Partition': 'aws',
  'AWS::Region': REGION,
  'AWS::AccountId': ACCOUNT,
};
/** Requests are judged as they would reach AWS, over TLS. */
const CONTEXT = { 'aws:SecureTransport': 'true', 's3:TlsVersion': '1.3' };

interface Resource {
  readonly Type: string;
  readonly Properties: {
    Roles?: string[];
    Bucket?: string;
    Queues?: string[];
    PolicyDocument?: object;
    KeyPolicy?: object;
  };
}

/** A resource is named by its logical id, less the hash that ends it. */
const nameOf = (id: string): string => id.replace(/[\dA-F]{8}$/, '');

function arnOf(name: string): string {
  if (name.endsWith('Key')) return `arn:aws:kms:${REGION}:${ACCOUNT}:key/${name}`;
  if (name.endsWith('Queue')) return `arn:aws:sqs:${REGION}:${ACCOUNT}:${name}`;
  if (name.endsWith('Role')) return `arn:aws:iam::${ACCOUNT}:role/${name}`;
  if (name.endsWith('Logs') && name.includes('Function')) return `arn:aws:logs:${REGION}:${ACCOUNT}:log-group:${name}`;
  return name === 'DefaultBus'
    ? `arn:aws:events:${REGION}:${ACCOUNT}:event-bus/default`
    : `arn:aws:s3:::${name.toLowerCase()}`;
}

/** A template's resources by name, with CloudFormation's functions worked out. */
function resourcesOf(template: string): Map<string, Resource> {
  const { Resources } = JSON.parse(template, (_, value) => {
    if (value?.Ref) return PSEUDO_PARAMETERS[value.Ref] ?? nameOf(value.Ref);
    if (value?.['Fn::GetAtt']) return arnOf(nameOf(value['Fn::GetAtt'][0]));
    return value?.['Fn::Join'] ? value['Fn::Join'][1].join(value['Fn::Join'][0]) : value;
  });
  return new Map(Object.entries<Resource>(Resources).map(([id, resource]) => [nameOf(id), resource]));
}

/** Decides requests by the policies that CDK synthesised for roles, buckets, queues and keys, with a simulator of IAM. */
export class Policies {
  readonly #folder: string;
  readonly #stacks = new Map<string, Map<string, Resource>>();
  readonly #decisions = new Map<string, Promise<boolean>>();

  constructor(bundle: string) {
    this.#folder = rolesFolderOf(bundle);
  }

  allows(caller: Caller, need: Need): Promise<boolean> {
    const key = JSON.stringify([caller, need]);
    if (!this.#decisions.has(key)) this.#decisions.set(key, this.#simulate(caller, need));
    return this.#decisions.get(key) as Promise<boolean>;
  }

  #stackWith(keyPrefix: string): Map<string, Resource> {
    if (!this.#stacks.has(keyPrefix)) {
      const template = readFileSync(
        join(this.#folder, `${keyPrefix ? STACKS.prefixed : STACKS.whole}.template.json`),
        'utf8',
      );
      this.#stacks.set(keyPrefix, resourcesOf(template.replaceAll(ANY_PREFIX, keyPrefix)));
    }
    return this.#stacks.get(keyPrefix) as Map<string, Resource>;
  }

  async #simulate({ role, keyPrefix }: Caller, { action, resource, key }: Need): Promise<boolean> {
    const stack = this.#stackWith(keyPrefix);
    const all = [...stack.values()].map(({ Properties }) => Properties ?? {});
    const own = all.filter(({ Roles }) => Roles?.includes(`${role}Role`));
    const ofResource = all.find(
      ({ Bucket, Queues, PolicyDocument }) => PolicyDocument && (Bucket === resource || Queues?.includes(resource)),
    );
    const result = await runSimulation(
      {
        request: {
          principal: arnOf(`${role}Role`),
          action,
          resource: { resource: arnOf(resource) + (key === undefined ? '' : `/${key}`), accountId: ACCOUNT },
          contextVariables: CONTEXT,
        },
        identityPolicies: own.map(({ PolicyDocument }, at) => ({ name: `policy ${at}`, policy: PolicyDocument })),
        resourcePolicy: stack.get(resource)?.Properties.KeyPolicy ?? ofResource?.PolicyDocument,
        serviceControlPolicies: [],
        resourceControlPolicies: [],
      },
      {},
    );
    if (result.resultType === 'error')
      throw new Error(`${action} cannot be simulated: ${JSON.stringify(result.errors)}`);
    return result.overallResult === 'Allowed';
  }
}
