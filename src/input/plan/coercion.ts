import type { Declaration } from '../metadata/declarations';
import { enumValues } from './quick-tests';
import { BOOLEAN, DATE, NUMBER, SCALARS, STRING } from './scalars';
import { WANTED_TYPES } from './wanted-types';

/** What `coerce` does to a property's text: what its rules ask for, or else its emitted type. */
export function coercionOf(
  declarations: readonly Declaration[],
  designType: unknown,
): ((text: string) => unknown) | undefined {
  const wanted = declarations.map(({ name }) => WANTED_TYPES.get(name)).find(Boolean);
  const choices = declarations.map(choicesOf).find(Boolean);
  if (!wanted && choices) return choices.every(STRING.test) ? undefined : (text) => chosen(text, choices);
  const scalar = wanted ?? SCALARS.get(designType);
  return scalar === NUMBER || scalar === BOOLEAN || scalar === DATE ? scalar.convert : undefined;
}

function choicesOf({ name, constraints }: Declaration): unknown[] | undefined {
  const first: unknown = constraints?.[0];
  if (name === 'equals') return [first];
  if (name === 'isIn' && Array.isArray(first)) return first;
  return name === 'isEnum' && first ? enumValues(first) : undefined;
}

function chosen(text: string, choices: readonly unknown[]): unknown {
  return [text, NUMBER.convert(text), BOOLEAN.convert(text)].find((reading) => choices.includes(reading)) ?? text;
}
