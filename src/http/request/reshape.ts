import { InvalidInputError } from '../../errors';
import { isRecord, type Data } from '../../input';
import type { RequestParts } from '../options';

/** Gives what the route's `input` makes of the request. A missing envelope must not pass for empty input. */
export async function reshaped<Request>(
  reshape: (parts: RequestParts<Request>) => unknown,
  parts: RequestParts<Request>,
  hasBody: boolean,
): Promise<unknown> {
  let input: unknown;
  try {
    input = await reshape(parts);
  } catch (error) {
    // The body is unchecked, so any client can make `body.user.name` throw.
    throw error instanceof TypeError ? misshapen(error) : error;
  }
  if (input === undefined && hasBody) throw misshapen();
  return input;
}

/** The keys whose values were taken as they are from the path, the query or a header, and so are text. */
export function keysOfText(input: unknown, { params, query, headers }: RequestParts<unknown>): string[] {
  const texts = new Set([params, query, headers].flatMap((part: Data) => Object.values(part)));
  return isRecord(input) ? Object.keys(input).filter((key) => input[key] !== undefined && texts.has(input[key])) : [];
}

function misshapen(cause?: unknown): InvalidInputError {
  return new InvalidInputError('The request does not have the shape that this route expects.', { cause });
}
