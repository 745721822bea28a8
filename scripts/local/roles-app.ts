// Writes the templates from which the loopback cloud takes its policies: the construct with a role for each audience.
import { readFileSync } from 'node:fs';
import { App, Stack } from 'aws-cdk-lib';
import { AccountRootPrincipal, type IGrantable, Role } from 'aws-cdk-lib/aws-iam';
import { TableProtection } from '../../infra/table-protection.ts';
import { ANY_PREFIX, type Audience, STACKS } from './roles.ts';

const GRANTS: Record<Audience, (cta: TableProtection, role: IGrantable) => unknown> = {
  Uploader: (cta, role) => cta.grantUploader(role),
  Publisher: (cta, role) => cta.grantPublisher(role),
  Reviewer: (cta, role) => cta.grantReviewer(role),
  Submitter: (cta, role) => [cta.grantUploader(role), cta.grantReviewer(role)],
  Approver: (cta, role) => cta.grantApprover(role),
  Status: (cta, role) => cta.grantOperator(role, ['status']),
  Rerun: (cta, role) => cta.grantOperator(role, ['rerun']),
  Doctor: (cta, role) => cta.grantOperator(role, ['doctor']),
};

const { context } = JSON.parse(readFileSync(new URL('../../cdk.json', import.meta.url), 'utf8'));
const app = new App({
  outdir: process.argv[2],
  context: { ...context, 'aws:cdk:bundling-stacks': [], '@aws-cdk/core:validateAgainstDefaultRules': false },
});
for (const [name, keyPrefix] of [
  [STACKS.whole, undefined],
  [STACKS.prefixed, ANY_PREFIX],
]) {
  const stack = new Stack(app, name);
  const cta = new TableProtection(stack, 'Cta', { keyPrefix });
  for (const [audience, grant] of Object.entries(GRANTS))
    grant(cta, new Role(stack, `${audience}Role`, { assumedBy: new AccountRootPrincipal() }));
}
app.synth();
