import type { Queue } from 'bullmq';
import { noSuchJob, notFailed, readFailure, type FailedJob, type Page } from '../../jobs';
import { bullmq } from './peers';
import { checkJobId } from './results';

export async function listFailed(queue: Queue, { offset, limit }: Required<Page>): Promise<FailedJob[]> {
  const jobs = await queue.getFailed(offset, offset + limit - 1);
  return jobs.map(({ id, name, data, failedReason, stacktrace, attemptsMade, finishedOn }) => ({
    id: id!,
    name,
    data,
    error: readFailure(failedReason, 'BullMQ'),
    details: stacktrace?.at(-1) ?? failedReason,
    attempts: attemptsMade,
    failedAt: new Date(finishedOn!),
  }));
}

export async function replayFailed(queue: Queue, id: string): Promise<void> {
  checkJobId(queue, id);
  const job = await queue.getJob(id);
  if (!job) throw noSuchJob();
  try {
    await job.retry('failed', { resetAttemptsMade: true, resetAttemptsStarted: true });
  } catch (error) {
    if ((error as { code?: unknown }).code !== bullmq.ErrorCode.JobNotInState) throw error;
    throw notFailed();
  }
}
