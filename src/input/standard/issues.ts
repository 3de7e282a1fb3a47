import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Data } from '../plan/plan';
import type { Run } from '../run/run';

/** Records the issues of another library as our own, in their order. */
export function reportIssues(issues: readonly StandardSchemaV1.Issue[], run: Run): void {
  // A failure with no issue must still fail.
  const all = issues.length > 0 ? Array.from(issues) : [{ message: 'input is not valid' }];
  all.forEach((issue, position) => {
    const mark = run.count;
    run.complain({ rule: ruleOf(issue as unknown as Data), describe: () => withoutValue(issue) });
    const finding = run.findings[mark];
    if (!finding) return;
    finding.order.push(position);
    finding.path.push(...Array.from(issue.path ?? [], keyOf));
    finding.property = finding.path.findLast((key) => typeof key === 'string');
  });
}

/** The standard has no name for a rule. zod and arktype call it `code`, and valibot `type`. */
function ruleOf({ rule, code, type }: Data): string {
  return [rule, code, type].find((name) => typeof name === 'string') ?? 'schema';
}

function keyOf(segment: PropertyKey | StandardSchemaV1.PathSegment): string | number {
  const key = typeof segment === 'object' && segment !== null ? segment.key : segment;
  return typeof key === 'number' || typeof key === 'string' ? key : typeof key === 'symbol' ? String(key) : '';
}

/** valibot and arktype quote the rejected value, which may be a secret, and issues are logged. */
function withoutValue(issue: StandardSchemaV1.Issue): string {
  const { received, actual, errors } = issue as unknown as Data;
  const quotes = [
    ...(typeof received === 'string' ? [` but received ${received}`, `: Received ${received}`] : []),
    ...[actual, ...(Array.isArray(errors) ? errors.map((inner) => inner?.actual) : [])]
      .filter((text) => typeof text === 'string' && text !== 'missing')
      .flatMap((text) => [` (was ${text})`, ` (${text})`]),
  ];
  return quotes.reduce((message, quote) => message.replaceAll(quote, ''), String(issue.message));
}
