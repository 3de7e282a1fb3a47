export { pgBossJobs } from './pg-boss-jobs';
export type { DurableWorker, FailedDurableJob, PgBossJobs, PgBossJobsOptions, WorkOptions } from './types';
