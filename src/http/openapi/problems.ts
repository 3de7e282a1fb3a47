import { Authorize, Idempotent, Rules } from '../../decorators';
import type { Data, JsonSchema } from '../../input';
import type { Wiring } from '../../pipeline';
import type { TableRow } from '../table/route-table';

const text = { type: 'string' };

/** What `problem` writes. */
export const PROBLEM_SCHEMA: JsonSchema = {
  type: 'object',
  description: 'Problem details, as in RFC 9457.',
  properties: {
    title: text,
    status: { type: 'integer' },
    detail: text,
    code: { ...text, description: 'The kind of problem, such as invalid_input.' },
    correlationId: { ...text, description: 'Finds the request in the logs.' },
    issues: {
      type: 'array',
      items: {
        type: 'object',
        properties: {
          pointer: { ...text, description: 'The place in the input, as a JSON Pointer.' },
          path: { type: 'array', items: { type: ['string', 'integer'] } },
          rule: text,
          message: text,
        },
        required: ['pointer', 'path', 'rule', 'message'],
      },
    },
  },
  required: ['status', 'code', 'correlationId'],
};

const CHALLENGE = { 'WWW-Authenticate': { schema: text } };
const RETRY_AFTER = { 'Retry-After': { description: 'Seconds to wait.', schema: { type: 'integer' } } };

/** The responses for what can go wrong on a route, by status. `default` stands for whatever its handler throws. */
export function problemResponses({ operation, path }: TableRow<never>, hasBody: boolean, schema: JsonSchema): Data {
  const guards = operation.marks(Authorize);
  // An operation keeps what `wrap` was given.
  const { hasDecorator } = operation as Wiring;
  const problems: [status: number | string, canHappen: boolean, description: string, headers?: Data][] = [
    [400, true, 'The input is not valid.'],
    [401, guards.length > 0, 'The caller is not signed in.', CHALLENGE],
    [403, guards.some(({ value }) => value.length > 0), 'The caller may not do this.'],
    [404, path.parameters.length > 0, 'What the path names was not found.'],
    [409, !!operation.mark(Idempotent), 'The idempotency key was used with other input.'],
    [413, hasBody, 'The body is too large.'],
    [415, hasBody, 'The body is of a type that cannot be read.'],
    [422, operation.marks(Rules).length > 0, 'A business rule is broken.'],
    [500, true, 'The server has failed.'],
    [503, hasDecorator('retry') || hasDecorator('circuitBreaker'), 'It may work later.', RETRY_AFTER],
    [504, hasDecorator('timeout'), 'It took too long.'],
    ['default', true, 'Another problem.'],
  ];
  const content = { 'application/problem+json': { schema } };
  return Object.fromEntries(
    problems.flatMap(([status, canHappen, description, headers]) =>
      canHappen ? [[status, { description, headers, content }]] : [],
    ),
  );
}
