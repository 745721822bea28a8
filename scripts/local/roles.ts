// On loopback a caller's access key says who it is: a role of the stack, and the `keyPrefix` that the stack has.

export type Audience = 'Uploader' | 'Publisher' | 'Reviewer' | 'Submitter' | 'Approver' | 'Status' | 'Rerun' | 'Doctor';
export type RoleName = Audience | 'CtaFunction' | 'CtaDeadLetterFunction';

export interface Caller {
  readonly role: RoleName;
  readonly keyPrefix: string;
}

export const STACKS = { whole: 'Whole', prefixed: 'Prefixed' };
/** The prefix of the second stack, which stands for any. */
export const ANY_PREFIX = 'any-prefix/';

export function accessKeyOf(role: RoleName, keyPrefix = ''): string {
  return `${role}.${Buffer.from(keyPrefix).toString('hex')}`;
}

/** Nothing for a request that a test or a script makes for itself, under no role. */
export function callerOf(authorization = ''): Caller | undefined {
  const [, role, prefix] = /Credential=(\w+)\.([\da-f]*)\//.exec(authorization) ?? [];
  return role ? { role: role as RoleName, keyPrefix: Buffer.from(prefix, 'hex').toString() } : undefined;
}
