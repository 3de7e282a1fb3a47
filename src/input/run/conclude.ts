import { ConfigurationError, InvalidInputError, type Issue } from '../../errors';
import type { ParseOptions } from '../options';
import { clip, clipKey } from './clip';
import { MAX_ISSUES, type Finding, type Run } from './run';

const LONGEST_MESSAGE = 10_000;
const FEW_FINDINGS = 16;

/** No issue is added once the paths and messages have this many characters. */
const MOST_CHARACTERS = 100_000;

/** The arguments of an `InvalidInputError`. Whoever constructs it decides if it has a stack trace. */
type Refusal = [issues: Issue[], options?: ErrorOptions];

/** The error for checking something synchronously although `reason` must be waited for. */
export function mustWait(reason: string): ConfigurationError {
  return new ConfigurationError(
    `Input cannot be checked synchronously: ${reason} is async. Use parseAsync or safeParseAsync.`,
  );
}

/** Throws the error that `make` gives, or gives something in its place. */
export type Refuse<R> = (call: ParseOptions, make: () => InvalidInputError) => R;

const throwing: Refuse<never> = (_call, make) => {
  throw make();
};

/** Ends a run that found something: refuses with its issues, or gives the value once all that waits has passed. */
export function conclude<T, R = never>(run: Run, value: T, refuse: Refuse<R> = throwing): R | Promise<T | R> {
  const refuseWith = (findings: readonly Finding[]): R => {
    const refusal = refusalOf(findings, run);
    return refuse(run.call, () => new InvalidInputError(...refusal));
  };
  if (run.failures > 0) return refuseWith(run.findings);
  return settle(run).then((findings) => (findings.length > 0 ? refuseWith(findings) : value));
}

/** The refusal of a run that found something and may not wait. */
export function refusalNow(run: Run): Refusal {
  const waiting = run.findings.find(({ wait }) => wait);
  if (waiting) throw mustWait(waiting.wait!.reason);
  return refusalOf(run.findings, run);
}

async function settle(run: Run): Promise<Finding[]> {
  if (run.failures > 0) return run.findings;
  const outcomes = run.findings.map(async ({ wait, path, order, property }) => {
    const later = run.fork();
    await wait!.finish(later);
    return (await settle(later)).map((inner) => ({
      ...inner,
      path: [...path, ...inner.path],
      order: [...order, ...inner.order],
      property: inner.property ?? property,
    }));
  });
  return (await Promise.all(outcomes)).flat();
}

function refusalOf(findings: readonly Finding[], run: Run): Refusal {
  const complaints = findings.filter(({ complaint }) => complaint);
  const limit = complaints.find(({ complaint }) => complaint!.isLimit);
  const reported = limit ? [limit] : distinct(sorted(complaints));
  if (reported.length > MAX_ISSUES) reported.length = MAX_ISSUES;
  const issues = issuesOf(reported, run);
  if (!reported.some(({ complaint }) => complaint!.hint)) return [issues];
  const hints = new Set(reported.flatMap(({ complaint }) => complaint!.hint ?? []));
  return [issues, { cause: [...hints].join('\n') }];
}

/** Sorts in place, by insertion: findings are few and nearly in order, and `sort` is slow to start. */
function sorted(findings: Finding[]): Finding[] {
  if (findings.length > FEW_FINDINGS) return findings.sort(compare);
  for (let next = 1; next < findings.length; next++) {
    const finding = findings[next]!;
    let at = next;
    for (; at > 0 && compare(findings[at - 1]!, finding) > 0; at--) findings[at] = findings[at - 1]!;
    findings[at] = finding;
  }
  return findings;
}

function compare({ order: first }: Finding, { order: second }: Finding): number {
  for (let at = 0; at < first.length && at < second.length; at++) {
    if (first[at] !== second[at]) return first[at]! - second[at]!;
  }
  return first.length - second.length;
}

/** As in class-validator, a value has one issue for each rule name, and the last message stands. */
function distinct(inOrder: readonly Finding[]): Finding[] {
  const kept: Finding[] = [];
  let start = 0;
  for (const finding of inOrder) {
    const { rule, isFallback } = finding.complaint!;
    if (kept.length > 0 && compare(kept[start]!, finding) !== 0) start = kept.length;
    if (isFallback && kept.length > start) continue;
    const rival = kept.findIndex(
      ({ complaint }, at) => at >= start && (complaint!.isFallback || complaint!.rule === rule),
    );
    kept[rival < 0 ? kept.length : rival] = finding;
  }
  return kept;
}

function issuesOf(findings: readonly Finding[], run: Run): Issue[] {
  const issues: Issue[] = [];
  let characters = 0;
  for (const finding of findings) {
    const issue = issueOf(finding, run);
    issues.push(issue);
    characters += issue.message.length;
    for (const key of issue.path) characters += typeof key === 'string' ? key.length : 1;
    if (characters > MOST_CHARACTERS) break;
  }
  return issues;
}

function issueOf(finding: Finding, { settings, call }: Run): Issue {
  const { rule, describe, context, params = [], each = false, hasNoPath } = finding.complaint!;
  const path = hasNoPath ? [] : finding.path.map(clipKey);
  const property = hasNoPath ? '' : clipKey(finding.property ?? '');
  const text = clip(String(describe(property)), LONGEST_MESSAGE);
  const issue = context === undefined ? { path, rule, message: text } : { path, rule, message: text, context };
  const message = settings.translate?.({ ...issue, property, params, each }, call.locale);
  return typeof message === 'string' ? { ...issue, message: clip(message, LONGEST_MESSAGE) } : issue;
}
