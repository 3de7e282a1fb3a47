export type { FailedJob } from '../../jobs';
export type { QueuedJob, Queue, EnqueueOptions, QueueOptions } from './queue-types';
export { createQueue } from './queue';
export { createWorker, type Worker, type WorkerOptions } from './worker';
