export type { FailedJob, QueuedJob, Queue, EnqueueOptions, QueueOptions } from './queue-types';
export { createQueue } from './queue';
export { createWorker, type Worker, type WorkerOptions } from './worker';
