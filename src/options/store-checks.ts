import { ConfigurationError } from '../errors';
import { optionProblems, type OptionCheck } from './option-checks';

export const aLifetime: OptionCheck = [
  'whole milliseconds from 1',
  (value) => Number.isSafeInteger(value) && (value as number) >= 1,
];

export function aStoreWith(...methods: string[]): OptionCheck {
  return [
    `a store with the methods ${methods.join(', ')}`,
    (value) => methods.every((method) => typeof (value as Record<string, unknown> | null)?.[method] === 'function'),
  ];
}

/** A store is made before any bus, so it throws its own problems. */
export function requireOptions(owner: string, options: unknown, checks: Record<string, OptionCheck>): void {
  const problems = optionProblems(owner, options, checks);
  if (problems.length > 0) throw new ConfigurationError(problems);
}
