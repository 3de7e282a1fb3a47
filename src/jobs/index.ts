// Messages that wait in a store: their envelope, their admission and the error policy. It knows no engine.
export { Admission, callChecks, copyInput, enqueueArguments, type InputCopy } from './admission';
export { Attempts, type LoadPrincipal, type OpenedJob } from './attempts';
export { durable } from './durable/durable';
export { Jobs, engines, jobsWithin, type DeferOptions, type DeferredCommand } from './durable/jobs';
export { Cron, Durable, type CronOptions, type CronSettings } from './durable/marks';
export { DurableRunner, type JobEdge, type Verdict } from './durable/runner';
export { Timetable } from './durable/schedules';
export { kindOfJob, type JobEngine, type JobStore, type NewJob } from './durable/store';
export {
  DEFAULT_ATTEMPTS,
  DEFAULT_DELAY_MS,
  JITTER,
  MAX_LOST_WORKERS,
  waitAfter,
  type RetryPolicy,
} from './error-policy';
export { aCountFromZero, detailsOf, noSuchJob, notFailed, readPage, type FailedJob, type Page } from './failed-jobs';
export { malformed, readEnvelope, storedPrincipal, type Envelope } from './format/envelope';
export { readFailure, readResult, storeError, storeResult, type StoredOutcome } from './format/outcome';
export { readInput } from './format/read-input';
export { jobTypesOf, type JobType } from './job-types';
export { reporter } from './reporter';
export { RunningJobs } from './running-jobs';
