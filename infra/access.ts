import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';

// CDK's own bucket grants use wildcard actions, and its write grant can delete versions. These name each action.

interface Access {
  readonly s3: string[];
  readonly kms: string[];
}

const ENCRYPT = ['kms:GenerateDataKey', 'kms:Decrypt'];

export const READ_CURRENT: Access = { s3: ['s3:GetObject'], kms: ['kms:Decrypt'] };
export const READ: Access = { s3: ['s3:GetObject', 's3:GetObjectVersion'], kms: ['kms:Decrypt'] };
export const PUT: Access = { s3: ['s3:PutObject'], kms: ENCRYPT };
/** Includes tagging, because a copy from another bucket brings its tags along. */
export const UPLOAD: Access = { s3: ['s3:PutObject', 's3:PutObjectTagging', 's3:AbortMultipartUpload'], kms: ENCRYPT };
/** A conditional put needs `GetObject`. A delete leaves the earlier version in place. */
export const WRITE: Access = {
  s3: ['s3:GetObject', 's3:PutObject', 's3:PutObjectTagging', 's3:DeleteObject'],
  kms: ENCRYPT,
};

export function combined(grants: readonly Grant[]): Grant {
  return grants.reduce((all, grant) => all.combine(grant));
}

export function grantListing(grantee: IGrantable, bucket: IBucket): Grant {
  const resourceArns = [bucket.bucketArn];
  return Grant.addToPrincipalOrResource({ grantee, actions: ['s3:ListBucket'], resourceArns, resource: bucket });
}

/** Allows the actions on the objects that match. A reader may list too: without that, S3 answers 403 for a missing key. */
export function grantObjects(grantee: IGrantable, bucket: IBucket, access: Access, patterns: readonly string[]): Grant {
  const resourceArns = patterns.map((pattern) => bucket.arnForObjects(pattern));
  const grants = [Grant.addToPrincipalOrResource({ grantee, actions: access.s3, resourceArns, resource: bucket })];
  if (access.s3.includes('s3:GetObject')) grants.push(grantListing(grantee, bucket));
  if (bucket.encryptionKey) grants.push(bucket.encryptionKey.grant(grantee, ...access.kms));
  return combined(grants);
}
