import type { IncomingMessage } from 'node:http';
import type { Caller } from './roles.ts';

/** One permission that AWS asks for. `resource` is a name in the template, and `key` that of an object in it. */
export interface Need {
  readonly action: string;
  readonly resource: string;
  readonly key?: string;
}

const ENCRYPTING = ['kms:GenerateDataKey', 'kms:Decrypt'];

const each = (actions: readonly string[], resource: string, key?: string): Need[] =>
  actions.map((action) => ({ action, resource, key }));

function s3Needs({ method, url = '', headers }: IncomingMessage): Need[] | undefined {
  const [path, query] = url.split('?');
  const [, bucket, ...parts] = path.split('/').map(decodeURIComponent);
  const [resource, key] = [`Cta${bucket[0].toUpperCase()}${bucket.slice(1)}`, parts.join('/')];
  const listing = each(['s3:ListBucket'], resource);
  if (key === '') return method === 'GET' && new URLSearchParams(query).has('list-type') ? listing : undefined;
  const ifMatch = headers['if-match'] !== undefined;
  const conditional = each(ifMatch ? ['s3:GetObject'] : [], resource, key);
  // The loopback buckets have no versions. On AWS, a read that names the object's tag names its version too.
  const reading = each([ifMatch ? 's3:GetObjectVersion' : 's3:GetObject'], resource, key);
  const writing = each(['s3:PutObject', ...(headers['x-amz-tagging'] ? ['s3:PutObjectTagging'] : [])], resource, key);
  // A reader who may not list gets 403 for a missing key, where the product relies on 404.
  return {
    HEAD: [...reading, ...listing],
    GET: [...reading, ...listing, ...each(['kms:Decrypt'], `${resource}Key`)],
    PUT: [...writing, ...conditional, ...each(ENCRYPTING, `${resource}Key`)],
    DELETE: [...each(['s3:DeleteObject'], resource, key), ...conditional],
  }[method ?? ''];
}

/** The permissions that a request needs, by the services' documentation. Nothing for a kind of request that is not known. */
export function needsOf(request: IncomingMessage, { role }: Caller): Need[] | undefined {
  const target = request.headers['x-amz-target'];
  if (target === undefined) return s3Needs(request);
  return {
    'AmazonSQS.SendMessageBatch': [...each(['sqs:SendMessage'], 'CtaQueue'), ...each(ENCRYPTING, 'CtaOperationsKey')],
    'AmazonSQS.ChangeMessageVisibility': each(
      ['sqs:ChangeMessageVisibility'],
      role === 'CtaFunction' ? 'CtaQueue' : 'CtaDeadLetterQueue',
    ),
    'AWSEvents.PutEvents': each(['events:PutEvents'], 'DefaultBus'),
  }[String(target)];
}
