import { inspect } from 'node:util';

/** What an option must be, and the test for it. */
export type OptionCheck = readonly [expected: string, accepts: (value: unknown) => boolean];

/** Node's timers fire at once when they are given more. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const aFunction: OptionCheck = ['a function', (value) => typeof value === 'function'];
export const aBoolean: OptionCheck = ['true or false', (value) => typeof value === 'boolean'];
export const aText: OptionCheck = ['text', (value) => typeof value === 'string'];
export const aCount: OptionCheck = [
  'a whole number from 1',
  (value) => Number.isSafeInteger(value) && (value as number) >= 1,
];
export const aDelay: OptionCheck = [
  `milliseconds from 0 to ${LONGEST_TIMER_MS}`,
  (value) => typeof value === 'number' && value >= 0 && value <= LONGEST_TIMER_MS,
];

/** Problems with options that are given: unknown names, and values that fail their check. */
export function optionProblems(
  owner: string,
  options: unknown,
  checks: Readonly<Record<string, OptionCheck>>,
): string[] {
  const known = (): string => Object.keys(checks).join(', ');
  if (typeof options !== 'object' || options === null) {
    return [`${owner} was given ${inspect(options)}. Give it an object with any of: ${known()}.`];
  }
  return Object.entries(options).flatMap(([name, value]) => {
    const check = Object.hasOwn(checks, name) ? checks[name] : undefined;
    if (!check) return [`${owner} has no option "${name}". Its options are: ${known()}.`];
    if (value === undefined || check[1](value)) return [];
    return [`${owner} has ${name}: ${inspect(value, { depth: 0 })}. Give ${check[0]}.`];
  });
}
