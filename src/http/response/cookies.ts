import { serialize } from 'cookie';
import { ConfigurationError } from '../../errors';
import { aBoolean, aText, optionProblems, type OptionCheck } from '../../options';

/** A cookie to set. */
export interface Cookie {
  /** `null` removes the cookie. */
  readonly value: string | null;
  /** Default: it lasts until the browser is closed. */
  readonly maxAgeMs?: number;
  readonly domain?: string;
  /** Default: `/`. */
  readonly path?: string;
  /** Keeps it from scripts. Default: true. */
  readonly httpOnly?: boolean;
  /** Keeps it off plain HTTP. Default: true. */
  readonly secure?: boolean;
  /** Default: `'lax'`. */
  readonly sameSite?: 'strict' | 'lax' | 'none';
}

const CHECKS: Record<Exclude<keyof Cookie, 'value'>, OptionCheck> = {
  maxAgeMs: ['milliseconds', Number.isFinite],
  domain: aText,
  path: aText,
  httpOnly: aBoolean,
  secure: aBoolean,
  sameSite: ["'strict', 'lax' or 'none'", (value) => value === 'strict' || value === 'lax' || value === 'none'],
};

/** The value of one `Set-Cookie` header. */
export function setCookieOf(name: string, cookie: Cookie | string | null): string {
  const { value, ...options }: Cookie = typeof cookie === 'object' && cookie !== null ? cookie : { value: cookie };
  const problems = optionProblems(`The cookie ${name}`, options, CHECKS);
  if (typeof value !== 'string' && value !== null) problems.push(`The cookie ${name} needs text or null as its value.`);
  if (problems.length > 0) throw new ConfigurationError(problems);

  const { maxAgeMs, domain, path = '/', httpOnly = true, secure = true, sameSite = 'lax' } = options;
  const maxAge = value === null ? 0 : maxAgeMs && Math.ceil(maxAgeMs / 1000);
  return serialize(name, value ?? '', { maxAge, domain, path, httpOnly, secure, sameSite });
}
