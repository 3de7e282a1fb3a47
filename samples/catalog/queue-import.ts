import { isRefusal } from 'cqs-pipeline';
import type { Queue } from 'cqs-pipeline/bullmq';
import { importer } from './import/import-records';
import type { SourceRecord } from './import/records';
import { ImportReport } from './import/report';

/** Enough to keep the workers busy, and few enough that no result is trimmed before it is read. */
const JOBS_AT_ONCE = 200;

/** Saves each record through the queue. A refusal costs only that record; a fault or the signal ends the import. */
export async function importThrough(
  queue: Queue,
  records: readonly SourceRecord[],
  signal: AbortSignal,
): Promise<ImportReport> {
  const report = new ImportReport(records.length);

  async function save(record: SourceRecord): Promise<void> {
    if ('problem' in record) return report.refuse(record, record.problem);
    try {
      // By name, the input needs no type. What is invalid is refused here, and never reaches Redis.
      const job = await queue.enqueue('catalog.save', record.input, { principal: importer, signal });
      report.add(record, { ok: true, value: await job.result({ signal }) });
    } catch (error) {
      if (isRefusal(error)) return report.add(record, { ok: false, error });
      const reason = (error as Error).message;
      throw new Error(`The import stopped at ${record.file}:${record.line}. ${reason} It is safe to run again.`, {
        cause: error,
      });
    }
  }

  const remaining = records.values();
  async function saveRemaining(): Promise<void> {
    for (const record of remaining) await save(record);
  }
  await Promise.all(Array.from({ length: JOBS_AT_ONCE }, saveRemaining));
  return report;
}
