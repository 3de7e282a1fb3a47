import { isRefusal, type Principal, type Sender } from 'cqs-pipeline';
import { SaveComponent } from '../components/messages';
import type { SourceRecord } from './records';
import { ImportReport } from './report';

/** The owner of all that is imported. */
export const importer: Principal = { id: 'importer', permissions: ['components:write', 'components:delete'] };

/** Saves each record. A refusal costs only that record; a fault, such as a database that is down, ends the import. */
export async function importRecords(bus: Sender, records: readonly SourceRecord[]): Promise<ImportReport> {
  const report = new ImportReport(records.length);
  for (const record of records) {
    if ('problem' in record) {
      report.refuse(record, record.problem);
      continue;
    }
    const outcome = await bus.trySend(SaveComponent, record.input, { principal: importer });
    if (!outcome.ok && !isRefusal(outcome.error)) {
      throw new Error(`The import stopped at ${record.file}:${record.line}. It is safe to run again.`, {
        cause: outcome.error,
      });
    }
    report.add(record, outcome);
  }
  return report;
}
