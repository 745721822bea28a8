import { App, CfnOutput, Stack, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { propsFromContext } from './context-props.ts';
import { TableProtection } from './table-protection.ts';

const app = new App();
const stack = new Stack(app, 'TableProtection', { description: 'Controlled tabular adjustment of uploaded tables' });
const protection = new TableProtection(stack, 'Cta', propsFromContext(stack));

new CfnOutput(stack, 'InboxBucket', { value: protection.inboxBucket.bucketName });
new CfnOutput(stack, 'ProtectedBucket', { value: protection.protectedBucket.bucketName });
new CfnOutput(stack, 'ReportsBucket', { value: protection.reportsBucket.bucketName });

Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
