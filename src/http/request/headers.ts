import { randomUUID } from 'node:crypto';

/** By lower-case name. */
export type RequestHeaders = Readonly<Record<string, string | string[] | undefined>>;

const PLAIN_ID = /^[\w.:=+/-]{1,128}$/;
/** Language, script and region: whatever matches is a tag that `Intl` accepts. */
const LANGUAGE = /^\s*([a-z]{2,3}(?:-[a-z]{4})?(?:-[a-z]{2}|-\d{3})?)(?:-[a-z\d-]+)?\s*(?:;\s*q=([\d.]+)\s*)?$/i;

/** The id goes into logs and traces, so the client's is taken only if it cannot disturb them. */
export function correlationIdOf({ 'x-request-id': id }: RequestHeaders): string {
  return typeof id === 'string' && PLAIN_ID.test(id) ? id : randomUUID();
}

/** The header's specification puts the key in quotes, and most clients do not. Both name the same key. */
export function idempotencyKeyOf({ 'idempotency-key': key }: RequestHeaders): string | undefined {
  return typeof key === 'string' ? key.replace(/^"(.*)"$/, '$1') : undefined;
}

/** The language that the client likes best. */
export function localeOf({ 'accept-language': accepted }: RequestHeaders): string | undefined {
  if (typeof accepted !== 'string') return undefined;
  let best: string | undefined;
  let bestWeight = 0;
  for (const entry of accepted.split(',')) {
    const [, tag, weight = 1] = LANGUAGE.exec(entry) ?? [];
    if (tag !== undefined && Number(weight) > bestWeight) [best, bestWeight] = [tag, Number(weight)];
    if (bestWeight >= 1) break;
  }
  return best;
}
