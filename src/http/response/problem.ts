import { STATUS_CODES } from 'node:http';
import type { Issue, PipelineError } from '../../errors';
import { publicDataOf } from '../../values';
import type { Answer } from './answer';

/** RFC 9457 problem details. They have no `type`, so the title is that of the status. */
export function problem(error: PipelineError, correlationId: string, challenge: string): Answer {
  const status = /^[45]\d\d$/.test(String(error.status)) ? Number(error.status) : 500;
  const title = STATUS_CODES[status];
  const headers: Record<string, string> = { 'content-type': 'application/problem+json; charset=utf-8' };
  if (status === 500) return { status, headers, body: { title, status, code: 'unexpected', correlationId } };

  const { message: detail, issues, ...members } = error.toJSON();
  const retryAfter = Math.ceil(Number(members.retryAfterMs) / 1000);
  if (Number.isSafeInteger(retryAfter) && retryAfter >= 0) headers['retry-after'] = String(retryAfter);
  if (status === 401) headers['www-authenticate'] = challenge;
  const body = Object.assign({ title, status, detail }, members, {
    status,
    correlationId,
    issues: issues?.map(withPointer),
  });
  return { status, headers, body: publicDataOf(body) };
}

/** RFC 6901. */
function withPointer(issue: Issue): Issue & { pointer: string } {
  const steps = issue.path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`);
  return { pointer: steps.join(''), ...issue };
}
