export { approveJob, type DecisionRequest, rejectJob } from './job/approval.ts';
export { auditJob, type FindProtected, type Verdict } from './job/audit-job.ts';
export type { JobDescription } from './job/check-job.ts';
export { checkJob } from './job/check-job.ts';
export { type CompareRequest, compareJob, type Trial } from './job/compare-job.ts';
export type { JobProgress, JobRequest } from './job/request.ts';
export { runJob } from './job/run-job.ts';
export type {
  FailedReport,
  FinalReport,
  HeldReport,
  ProtectedReport,
  RejectedReport,
  Report,
} from './report/report.ts';
export type { Concern, ConcernCode } from './report/verdict.ts';
export { localSource } from './storage/folder/inbox.ts';
export { folderStore } from './storage/folder/store.ts';
export type { Inbox, JobSource } from './storage/inbox.ts';
export { reportKey } from './storage/keys.ts';
export { type Condition, type Place, type Store, type StoredFile, StoreError } from './storage/store.ts';
export { type FailureCode, type Fault, JobFailure } from './table/failure.ts';
export type { FieldRole, GridPicture } from './table/grid-picture.ts';
