import { beforeAll, expect, it } from 'vitest';
import { actions, templateWith } from '../support/stack.ts';

const ROLES = {
  Uploader: (cta, role) => cta.grantUploader(role),
  Publisher: (cta, role) => cta.grantPublisher(role),
  Reviewer: (cta, role) => cta.grantReviewer(role),
};

let template;
beforeAll(() => {
  template = templateWith({ requireApproval: 'always' }, ROLES);
});

it('keeps the three audiences apart', () => {
  expect(actions(template, 'Uploader', 'CtaInbox')).toContain('s3:PutObject');
  expect(actions(template, 'Uploader', '')).not.toContain('s3:GetObject');
  expect(actions(template, 'Publisher', 'CtaProtected')).toContain('s3:GetObject');
  for (const place of ['CtaInbox', 'CtaReports']) expect(actions(template, 'Publisher', place)).toEqual([]);
  expect(actions(template, 'Reviewer', '/*/cells.csv')).toContain('s3:GetObject');
  expect(actions(template, 'Reviewer', 'CtaInbox')).toEqual([]);
  expect(actions(template, 'Reviewer', '')).not.toContain('s3:PutObject');
});

it('refuses a command that an operator does not have', () => {
  const grants = { Operator: (cta, role) => cta.grantOperator(role, ['approve']) };
  expect(() => templateWith({}, grants)).toThrow(/status, rerun, doctor/);
});
