import { publicDataOf } from '../values';
import { JSON_TYPE, type Answer } from './answer';

const JSON_HEADERS = { 'content-type': JSON_TYPE };

/** A result as JSON. */
export function success(result: unknown, status: number | undefined): Answer {
  const body = status === 204 || status === 205 ? undefined : publicDataOf(result);
  if (body === undefined) return { status: status ?? 204, headers: {}, body };
  return { status: status ?? 200, headers: JSON_HEADERS, body };
}
