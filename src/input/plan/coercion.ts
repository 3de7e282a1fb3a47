import type { Declaration } from '../metadata/declarations';
import type { Field } from './plan';
import { enumValues } from './quick-tests';
import { BOOLEAN, DATE, NUMBER, SCALARS, STRING, type Scalar, type TextReader } from './scalars';
import { WANTED_TYPES } from './wanted-types';

/** No value that passes one of these rules is written with a comma. */
const COMMALESS_RULES = new Set<unknown>([
  ...['isInt', 'isBoolean', 'isUuid', 'isMongoId', 'isPort', 'isIp', 'isISO4217CurrencyCode', 'isISO6391'],
  ...['isISO31661Alpha2', 'isISO31661Alpha3', 'isISO31661Numeric'],
]);

/** What `coerce` makes of a property's text: what its rules ask for, or else its `@Type` or its emitted type. */
export function textReaderOf(
  declarations: readonly Declaration[],
  converted: Scalar | undefined,
  designType: unknown,
): Field['fromText'] {
  const wanted = declarations.map(({ name }) => WANTED_TYPES.get(name)).find(Boolean);
  const choices = declarations.map(choicesOf).find(Boolean);
  if (!wanted && choices) return choices.every(STRING.test) ? undefined : (text) => chosen(text, choices);
  return readerOf(wanted ?? converted ?? SCALARS.get(designType));
}

/** How coerced text becomes a value of the type, if it does. */
export function readerOf(scalar: Scalar | undefined): TextReader | undefined {
  return scalar === NUMBER || scalar === BOOLEAN || scalar === DATE ? (scalar.fromText ?? scalar.convert) : undefined;
}

/** Whether the rules leave no doubt that a comma stands between two items, and not within one. */
export function hasCommalessItems(declarations: readonly Declaration[], overrides: object): boolean {
  const isCommaless = (choice: unknown): boolean =>
    typeof choice === 'number' ? Number.isInteger(choice) : typeof choice !== 'string' || !choice.includes(',');
  return declarations
    .filter(({ each, validateIf, name = '' }) => each && !validateIf && !Object.hasOwn(overrides, name))
    .some((one) => COMMALESS_RULES.has(one.name) || choicesOf(one)?.every(isCommaless));
}

/** The only values that a rule allows, if it lists them. */
export function choicesOf({ name, constraints }: Declaration): unknown[] | undefined {
  const first: unknown = constraints?.[0];
  if (name === 'equals') return [first];
  if (name === 'isIn' && Array.isArray(first)) return first;
  return name === 'isEnum' && first ? enumValues(first) : undefined;
}

function chosen(text: string, choices: readonly unknown[]): unknown {
  return [text, NUMBER.convert(text), BOOLEAN.fromText!(text)].find((reading) => choices.includes(reading)) ?? text;
}
