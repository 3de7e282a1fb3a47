import { STATUS_CODES } from 'node:http';
import type { Issue, PipelineError } from '../errors';
import { present } from './result';

/** A response, for a framework to write. */
export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  /** Plain data for JSON, or nothing. */
  readonly body: unknown;
}

const JSON_HEADERS = { 'content-type': 'application/json; charset=utf-8' };

/** Nobody receives it. The status is the one that access logs use for a client that has left. */
export const CLIENT_GONE: Answer = { status: 499, headers: {}, body: undefined };

export function success(result: unknown, status: number | undefined): Answer {
  const body = status === 204 || status === 205 ? undefined : present(result);
  if (body === undefined) return { status: status ?? 204, headers: {}, body };
  return { status: status ?? 200, headers: JSON_HEADERS, body };
}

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
  if (status === 405) headers.allow = 'POST, PUT, PATCH, DELETE';
  const body = Object.assign({ title, status, detail }, members, { status, correlationId });
  return { status, headers, body: present({ ...body, issues: issues?.map(withPointer) }) };
}

/** RFC 6901. */
function withPointer(issue: Issue): Issue & { pointer: string } {
  const steps = issue.path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`);
  return { pointer: steps.join(''), ...issue };
}
