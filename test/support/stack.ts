import { readFileSync } from 'node:fs';
import { App, Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { TableProtection } from '../../infra/table-protection.ts';

const { context } = JSON.parse(readFileSync('cdk.json', 'utf8'));

export const newStack = () => new Stack(new App({ context: { ...context, 'aws:cdk:bundling-stacks': [] } }));
export const all = (template, type) => Object.values(template.findResources(type));

/** The template of a stack with a role for each of `grants`, which maps a name to `(cta, role) => grant`. */
export function templateWith(props = {}, grants = {}) {
  const stack = newStack();
  const cta = new TableProtection(stack, 'Cta', props);
  for (const [name, grant] of Object.entries(grants)) {
    grant(cta, new Role(stack, name, { assumedBy: new AccountRootPrincipal() }));
  }
  return Template.fromStack(stack);
}

export function statementsOf(template, role) {
  const [, policy] = Object.entries(template.findResources('AWS::IAM::Policy')).find(([id]) => id.startsWith(role));
  return policy.Properties.PolicyDocument.Statement;
}

/** The actions that a role is allowed on the resources whose description holds `resource`. */
export function actions(template, role, resource) {
  const matching = statementsOf(template, role).filter(({ Resource }) => JSON.stringify(Resource).includes(resource));
  return [...new Set(matching.flatMap(({ Action }) => Action))].sort();
}
