import { expect } from 'chai';
import { Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { ConfigurationError } from 'cqs-pipeline';
import { entryOf } from '../../src/input/entry';
import { canGenerate } from '../../src/input/generate/code';
import { Planner } from '../../src/input/plan/planner';
import { refusalNow } from '../../src/input/run/conclude';
import { rounds } from '../support/rounds';
import { BUILT_INS, decoratorOf, ODD_VALUES } from './built-in-rules';
import { DIFFERENCES } from './differences';
import { gatheredWarnings } from './issues';

const KEYS = ['a', 'b', 'c', 'd'];
const TEXTS = ['', ' ', 'on', '0', '7', '4,9', '2027-03-04', '2027-03-04T15:30', '{"qty":1}', ['{"qty":1}'], ['7']];
const COMMON =
  /^(Is(String|Int|Number|Boolean|Enum|In|Date|Defined|NotEmpty|UUID|Array|Object)|Min|Max|Length|Matches)$/;

/** Decorators for one property, with values that are worth sending to it. */
const kinds = fc.oneof(
  fc
    .constantFrom(...DIFFERENCES.filter(({ title }) => !title.includes('async')))
    .map(({ rules, type, refused, accepted }) => ({
      rules,
      type,
      values: [...accepted.flat(), ...refused.map(([sent]) => sent)],
    })),
  ...[BUILT_INS, BUILT_INS.filter(({ decorator }) => COMMON.test(decorator))].map((builtIns) =>
    fc.tuple(fc.constantFrom(...builtIns), fc.constantFrom(false, false, true)).map(([builtIn, each]) => ({
      rules: [decoratorOf(builtIn, { each })],
      type: each ? Array : Object(builtIn.valid).constructor,
      values: [each ? [builtIn.valid] : builtIn.valid],
    })),
  ),
);

const extras = fc.subarray(
  [
    cv.IsOptional(),
    cv.IsOptional(),
    cv.IsNotEmpty(),
    cv.ValidateIf(({ a }) => a !== undefined),
    cv.ValidateIf((_, value) => value.length !== 1),
    cv.ValidateBy({ name: 'isNoSeven', validator: { validate: (value) => value !== 7 } }),
    Transform(({ value }) => (value === ' ' ? undefined : value)),
    Type(() => String),
    Expose(),
  ],
  { maxLength: 2 },
);

/** The three ways in which an instance is made: on the bare prototype, with copied defaults, and by its constructor. */
const BASES: (() => any)[] = [
  () => class {},
  () =>
    class {
      a;
      b = 7;
    },
  () =>
    class {
      a = 'abc';
      b = [];
    },
];

function checkerOf(Class: any, options: object, generatesCode: boolean) {
  const planner = new Planner(options, { generatesCode });
  const plan = planner.complete(() => planner.planOf(Class, 'check'));
  return entryOf<any, any>(plan, planner.settings, (run) => ({ refusal: refusalNow(run) }));
}

/** A class that holds the other, alone and in a list. */
function around(Class: any) {
  class Holder {
    @cv.ValidateNested() @Type(() => Class) one: unknown;
    @cv.IsArray() @cv.ValidateNested({ each: true }) @Type(() => Class) many: unknown[];
  }
  return Holder;
}

/** Rules that are drawn by chance may contradict each other. */
function isUsable(Class: any): boolean {
  try {
    return !!checkerOf(Class, {}, false);
  } catch (error) {
    if (error instanceof ConfigurationError) return false;
    throw error;
  }
}

(canGenerate ? describe : describe.skip)('generated code', () => {
  gatheredWarnings();

  it('gives the values and issues that the interpreter gives, for data, instances and nested objects', () => {
    const verdicts = { valid: 0, invalid: 0 };
    const properties = fc.array(fc.record({ kind: kinds, extras, isTyped: fc.boolean() }), {
      minLength: 1,
      maxLength: 3,
    });
    const options = fc.record({
      coerce: fc.constantFrom(false, true, ['a']),
      unknown: fc.constantFrom('reject', 'strip', 'keep'),
      timeZone: fc.constant('Europe/Berlin'),
    });
    const picks = fc.array(fc.array(fc.nat(999), { minLength: 4, maxLength: 4 }), { minLength: 12, maxLength: 12 });

    const agrees = fc.property(properties, fc.constantFrom(...BASES), options, picks, (all, base, options, picks) => {
      const Class = base();
      all.forEach(({ kind, extras, isTyped }, at) => {
        if (isTyped) Reflect.defineMetadata('design:type', kind.type, Class.prototype, KEYS[at]);
        for (const decorate of [...kind.rules, ...extras]) decorate(Class.prototype, KEYS[at]);
      });
      fc.pre(isUsable(Class));
      const [generated, interpreted] = [true, false].map((generates) => checkerOf(Class, options, generates));
      const holders = [true, false].map((generates) => checkerOf(around(Class), options, generates));
      for (const numbers of picks) {
        const entries = numbers.map((number, at) => {
          const usual = all[at]?.kind.values ?? [undefined];
          const values = number < 700 ? usual : number < 850 ? TEXTS : ODD_VALUES;
          return [KEYS[at], values[number % values.length]];
        });
        const data = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
        for (const input of [data, Object.assign(new Class(), data)]) {
          const [result, expected] = [generated(input), interpreted(input)];
          expect(fc.stringify({ ...result }), fc.stringify(input)).equal(fc.stringify({ ...expected }));
          verdicts[result.refusal ? 'invalid' : 'valid']++;
          const [held, heldExpected] = holders.map((check) => check({ one: input, many: [data, input] }));
          expect(fc.stringify({ ...held }), fc.stringify(input)).equal(fc.stringify({ ...heldExpected }));
        }
      }
    });
    fc.assert(agrees, { seed: 20_270_304, numRuns: rounds(300) });
    expect(Math.min(verdicts.valid, verdicts.invalid)).above(rounds(700));
  });
});
