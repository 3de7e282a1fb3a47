import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { plainToInstance, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { schemaOf, type Class, type Issue } from 'cqs-pipeline';
import { rounds } from '../support/rounds';
import { BUILT_INS, decoratorOf, NO_RULES, ODD_VALUES, SAMPLES, Size, type BuiltIn } from './built-in-rules';
import { DIFFERENCES } from './differences';
import { classWith, gatheredWarnings, thrownIssues } from './issues';

interface Property {
  readonly rules: { builtIn: BuiltIn; each?: boolean; message?: string; groups?: string[] }[];
  readonly relaxation?: 'optional' | 'conditional';
  readonly nested?: { model: Model; each: boolean };
}
type Model = Record<string, Property>;

function classOf(model: Model): Class {
  class Generated {}
  const [first] = Object.keys(model);
  for (const [key, { rules, relaxation, nested }] of Object.entries(model)) {
    const decorators = rules.map(({ builtIn, ...options }) => decoratorOf(builtIn, options));
    if (relaxation === 'optional') decorators.push(cv.IsOptional());
    // An unknown key never reaches our instance, so the condition reads a declared one.
    if (relaxation === 'conditional') decorators.push(cv.ValidateIf((object) => object[first!] !== undefined));
    if (nested) {
      const Nested = classOf(nested.model);
      decorators.push(
        cv.ValidateNested({ each: nested.each }),
        Type(() => Nested),
      );
    }
    for (const decorate of decorators) decorate(Generated.prototype, key);
  }
  return Generated;
}

function stockIssues(Class: Class, input: object): Issue[] {
  const flatten = ({ property, constraints, children }: cv.ValidationError, parent: string[]): Issue[] => [
    ...Object.entries(constraints ?? {}).map(([rule, message]) => ({ path: [...parent, property], rule, message })),
    ...(children ?? []).flatMap((child) => flatten(child, [...parent, property])),
  ];
  const instance = plainToInstance(Class as new () => object, input);
  return cv
    .validateSync(instance, { whitelist: true, forbidNonWhitelisted: true })
    .flatMap((error) => flatten(error, []));
}

const isObject = (value: any) => value?.constructor === Object;

/** The differences that docs/reference/input.md lists. Each gives the rule under which the value must now be refused. */
function* documentedRefusals({ builtIn: { decorator, args }, each }: Property['rules'][number], value: unknown) {
  if (each && !Array.isArray(value)) yield 'isArray';
  const values = each && Array.isArray(value) ? value : [value];
  if (args[0] === Size && values.some((item) => item === 'Large')) yield 'isEnum';
  const dateRule = { IsDateString: 'isDateString', IsISO8601: 'isIso8601', IsRFC3339: 'isRFC3339' }[decorator];
  if (dateRule && values.some((item) => typeof item === 'string' && /^2023-?(02-30|366|0431)/.test(item)))
    yield dateRule;
}

/** Whether a documented difference accounts for an issue that only one side has. */
function isDocumented(model: Model, input: any, [key, ...rest]: Issue['path'], rule: string, isOurs: boolean): boolean {
  const property = model[key!];
  const value = input[key!];
  if (!property) return false;
  const { nested, rules } = property;
  if (!nested) return isOurs && rules.some((one) => [...documentedRefusals(one, value)].includes(rule));
  if (!(nested.each ? Array.isArray(value) : isObject(value)))
    return value === undefined || (typeof value === 'object' && value !== null);
  if (!nested.each) return isDocumented(nested.model, value, rest, rule, isOurs);
  const item = value[rest[0]!];
  if (!isObject(item)) return item === undefined || (typeof item === 'object' && item !== null);
  return isDocumented(nested.model, item, rest.slice(1), rule, isOurs);
}

/** Compares both on one input, and gives our issues. */
function compare(model: Model, Class: Class, parse: (input: unknown) => unknown, input: object): Issue[] {
  const ours = thrownIssues(() => parse(input));
  let stock: Issue[];
  try {
    stock = stockIssues(Class, input);
  } catch {
    expect(ours, 'input on which class-validator throws is refused').not.empty;
    return ours;
  }
  const line = ({ path, rule, message }: Issue) =>
    `${path.join('.')} ${rule}: ${message.replace(/; did you mean .*/, '')}`;
  const unexplained = (own: Issue[], other: Issue[]) =>
    own
      .filter((issue) => !other.some((twin) => line(twin) === line(issue)))
      .filter(({ path, rule }) => !isDocumented(model, input, path, rule, own === ours))
      .map(line);
  expect({ onlyOurs: unexplained(ours, stock), onlyStock: unexplained(stock, ours) }, fc.stringify(input)).eql({
    onlyOurs: [],
    onlyStock: [],
  });
  return ours;
}

const anyValue = fc.constantFrom(...ODD_VALUES);
const mostly = <T>(usual: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 5, arbitrary: usual }, { weight: 1, arbitrary: anyValue });
const sometimes = <T>(...values: T[]) => fc.constantFrom(undefined, undefined, undefined, ...values);

function models(depth: number): fc.Arbitrary<Model> {
  // With IsObject, `each` is about the values of a record, which class-validator cannot check.
  const rule = fc.record({
    builtIn: fc.constantFrom(...BUILT_INS.filter(({ decorator }) => !decorator.endsWith('Object'))),
    each: sometimes(true),
    message: sometimes('$target.$property is $value, not $constraint1'),
    groups: sometimes(['edit']),
  });
  const relaxation = sometimes<Property['relaxation']>('optional', 'conditional');
  // Few values pass two rules, so most properties have one.
  const rules = fc
    .constantFrom(1, 1, 1, 1, 2)
    .chain((size) =>
      fc.uniqueArray(rule, { minLength: size, maxLength: size, selector: (one) => one.builtIn.decorator }),
    );
  const kinds: fc.Arbitrary<Property>[] = [fc.record({ rules, relaxation })];
  if (depth > 0) {
    const nested = fc.record({ model: models(depth - 1), each: fc.boolean() });
    kinds.push(fc.record({ rules: fc.constant([]), relaxation, nested }));
  }
  return fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), fc.oneof(...kinds), { minKeys: 1, maxKeys: 3 });
}

function tidyInput(model: Model): object {
  const entries = Object.entries(model).map(([key, { rules, nested }]) => {
    const one = nested ? tidyInput(nested.model) : rules[0]!.builtIn.valid;
    return [key, (nested ?? rules[0]!).each ? [one] : one];
  });
  return Object.fromEntries(entries);
}

function inputs(model: Model): fc.Arbitrary<object> {
  const entries = Object.entries(model).map(([key, { rules, nested }]) => {
    const one = mostly(nested ? inputs(nested.model) : fc.constant(rules[0]!.builtIn.valid));
    return [key, (nested ?? rules[0]!).each ? mostly(fc.array(one, { maxLength: 3 })) : one];
  });
  return fc
    .tuple(fc.record(Object.fromEntries(entries)), sometimes<object>({}, {}, { extra: 1 }))
    .map(([known, extra]) =>
      Object.fromEntries(Object.entries({ ...known, ...extra }).filter(([, value]) => value !== undefined)),
    );
}

describe('compared with class-validator', () => {
  gatheredWarnings();

  it('covers every rule that it exports', () => {
    const exported = Object.keys(cv).filter((name) => /^[A-Z][a-z]/.test(name) && !NO_RULES.includes(name));
    expect(Object.keys(SAMPLES)).members(exported);
  });

  for (const builtIn of BUILT_INS) {
    it(`agrees on ${builtIn.decorator}(${fc.stringify(builtIn.args).slice(1, -1)})`, () => {
      for (const each of [false, true]) {
        const model = { a: { rules: [{ builtIn, each }] } };
        const Class = classOf(model);
        const { parse } = schemaOf(Class);
        const issues = (value: unknown) => compare(model, Class, parse, { a: each ? [builtIn.valid, value] : value });
        expect(issues(builtIn.valid)).eql([]);
        const refused = [...ODD_VALUES, 5].flatMap(issues);
        expect(refused).not.empty;
        const off = schemaOf(Class, { overrides: { [refused[0]!.rule]: false } });
        expect(ODD_VALUES.every((value) => off.safeParse({ a: value }).ok)).true;
      }
    });
  }

  it('agrees on generated classes, for plain data and for instances', () => {
    const verdicts = { valid: 0, invalid: 0 };
    const cases = models(2).chain((model) =>
      fc.tuple(fc.constant(model), fc.array(inputs(model), { minLength: 4, maxLength: 4 })),
    );
    const property = fc.property(cases, ([model, all]) => {
      const Class = classOf(model);
      const { parse } = schemaOf(Class);
      for (const input of [tidyInput(model), ...all]) {
        const issues = compare(model, Class, parse, input);
        verdicts[issues.length > 0 ? 'invalid' : 'valid']++;
        const instance = plainToInstance(Class as new () => object, input);
        const places = (found: Issue[]) => found.map(({ path, rule }) => [path, rule]);
        expect(places(thrownIssues(() => parse(instance)))).eql(places(issues));
      }
    });
    fc.assert(property, { seed: 20_240_229, numRuns: rounds(400) });
    expect(Math.min(verdicts.valid, verdicts.invalid)).above(rounds(200));
  });
});

describe('compared with class-validator on the declarations that differ', () => {
  gatheredWarnings();
  const REFUSED = Symbol('refused');

  async function stockValue(Class: Class, sent: unknown): Promise<unknown> {
    try {
      const instance = plainToInstance(Class as new () => any, { value: sent });
      const errors = await cv.validate(instance, { whitelist: true, forbidNonWhitelisted: true });
      return errors.length > 0 ? REFUSED : instance.value;
    } catch {
      return REFUSED;
    }
  }

  const isJson = (value: unknown) => {
    try {
      return isDeepStrictEqual(JSON.parse(JSON.stringify(value)), value);
    } catch {
      return false;
    }
  };
  const listed = DIFFERENCES.flatMap(({ refused, accepted }) => [...refused, ...accepted].map(([sent]) => sent));
  const bodies = [...ODD_VALUES, ...listed].filter(isJson);

  for (const { title, rules, type, options, accepted } of DIFFERENCES) {
    it(`takes JSON otherwise only if an example shows it: ${title}`, async () => {
      const Class = classWith(...rules, Reflect.metadata('design:type', type));
      const { safeParseAsync } = schemaOf(Class, { ...options, coerce: false, groups: [] });
      const takenOtherwise: unknown[] = [];
      for (const sent of bodies) {
        const ours = await safeParseAsync({ value: sent });
        if (ours.ok && !isDeepStrictEqual(ours.value.value, await stockValue(Class, sent))) takenOtherwise.push(sent);
      }
      if (!accepted.some(([example]) => takenOtherwise.includes(example))) expect(takenOtherwise).eql([]);
    });
  }
});
