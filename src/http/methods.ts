import type { Answer } from './response/answer';

/** The methods that an `Allow` header may name, in its order. */
export const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

/** Links, crawlers and preflights use these without anyone's consent. */
export const SAFE_METHODS: ReadonlySet<string> = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY']);

/** RFC 9110 wants `Allow` in every 405, and an empty one where no method is allowed. */
export function allowing(answer: Answer, methods: readonly string[]): Answer {
  return { ...answer, headers: { allow: methods.join(', '), ...answer.headers } };
}
