// A program written against the second release. It must compile and run, unchanged, against every later one.
import { App, Duration, Stack } from 'aws-cdk-lib';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import {
  approveJob,
  type Concern,
  type ConcernCode,
  type DecisionRequest,
  type FinalReport,
  folderStore,
  type HeldReport,
  JobFailure,
  localSource,
  type RejectedReport,
  rejectJob,
  runJob,
} from 'cta-protect';
import { TableProtection, type TableProtectionProps } from 'cta-protect/cdk';

const store = folderStore('approvals');
const request = { source: localSource('sales.csv'), store, defaultTimeLimit: 2 };
async function hold(): Promise<HeldReport> {
  const report: FinalReport = await runJob({
    ...request,
    hold: 'always',
    onSize: ({ cells, terms, valueColumns }) => console.log(cells, terms, valueColumns),
  });
  if (report.status !== 'held') throw new Error(report.status);
  return report;
}

const decision: DecisionRequest = { store, key: 'sales.csv', by: 'the head of unit' };
const first = await hold();
const rejected: RejectedReport = await rejectJob({ ...decision, id: first.held.id });
console.log(first.held.files.join(), rejected.status, rejected.rejection.by);

const second = await hold();
await approveJob({ ...decision, id: first.held.id }).catch((error) => console.log(error instanceof JobFailure && error.code));
const approved = await approveJob({ ...decision, id: second.held.id });
const concerns: ConcernCode[] = approved.concerns.map(({ code }: Concern) => code);
console.log(approved.outputs.join(), approved.verdict, concerns.length, approved.approval?.by);

const again = await runJob({ ...request, hold: 'on-concern' });
if (again.status === 'protected') console.log(again.release.reused, again.audit.map(({ name }) => name).join());

const stack = new Stack(new App({ outdir: 'second.out' }));
const props: TableProtectionProps = {
  requireApproval: 'on-concern',
  keepOldVersionsFor: Duration.days(30),
  keepAccessLogsFor: Duration.days(100),
  alarmWhenHeldFor: Duration.days(2),
};
const cta = new TableProtection(stack, 'Cta', props);
const role = new Role(stack, 'Role', { assumedBy: new AccountRootPrincipal() });
console.log([cta.grantApprover(role), cta.grantOperator(role, ['status'])].every(({ success }) => success));
console.log(cta.alarms.longHeld?.node.id);
