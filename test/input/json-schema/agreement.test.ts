import { expect } from 'chai';
import { Matches } from 'class-validator';
import fc from 'fast-check';
import { ConfigurationError, schemaOf, type Schema, type SchemaOptions } from 'cqs-pipeline';
import { BUILT_INS, decoratorOf, ODD_VALUES } from '../built-in-rules';
import { rounds } from '../../support/rounds';
import { classOf, models } from './generated-classes';
import { asJson, isLeftOpen, judgeOf, TARGETS } from './judges';

const seed = Number(process.env.SEED ?? 16);
const numRuns = Number(process.env.RUNS ?? rounds(300));

/** Holds ajv to the checker on each input, and gives the checker's verdicts. */
function compare(schema: Schema<object>, inputs: unknown[], target = 'draft-2020-12') {
  const described = schema['~standard'].jsonSchema.input({ target });
  const accepts = judgeOf(described, target);
  const isExact = !isLeftOpen(described);
  return inputs.map((input) => {
    const outcome = schema.safeParse(input);
    if (outcome.ok !== accepts(input) && (outcome.ok || isExact)) {
      expect.fail(`The checker says ${outcome.ok} of ${JSON.stringify(input)}, against ${JSON.stringify(described)}`);
    }
    return { ...outcome, isExact };
  });
}

function schemaWith(decorator: PropertyDecorator) {
  class One {}
  Reflect.defineMetadata('design:type', Object, One.prototype, 'value');
  decorator(One.prototype, 'value');
  return schemaOf(One);
}

describe('JSON Schema beside the checker', () => {
  it('accepts all that the checker accepts of generated classes, and agrees where nothing is left open', function () {
    this.timeout(numRuns * 200);
    const tally = { accepted: 0, refusedExactly: 0 };
    const options = fc.constantFrom<SchemaOptions>(
      {},
      {},
      { unknown: 'strip' },
      { unknown: 'keep' },
      { groups: ['update'] },
      { groups: ['create'] },
    );
    const cases = models(1).map(({ model, inputs }) => ({
      model,
      inputs: fc.sample(inputs, { seed, numRuns: 30 }).map(asJson),
    }));
    const property = fc.property(cases, options, fc.constantFrom(...TARGETS), ({ model, inputs }, chosen, target) => {
      let schema: Schema<object>;
      try {
        schema = schemaOf(classOf(model), chosen);
      } catch (error) {
        return fc.pre(!(error instanceof ConfigurationError) && expect.fail(String(error)));
      }
      const isOutput = judgeOf(schema['~standard'].jsonSchema.output({ target }), target);
      // "1" is text that a @Type may convert, for which the schema has the converted type.
      const converts = /=> (Number|Boolean)/.test(JSON.stringify(model));
      const sent = inputs.filter((input) => !converts || !/"(1|12|true|)"/.test(JSON.stringify(input)));
      for (const outcome of compare(schema, sent, target)) {
        if (outcome.ok)
          expect(isOutput(asJson(outcome.value)), `output ${JSON.stringify(asJson(outcome.value))}`).to.be.true;
        if (outcome.ok) tally.accepted++;
        else if (outcome.isExact) tally.refusedExactly++;
      }
    });
    fc.assert(property, { seed, numRuns, endOnFailure: true });
    expect(Math.min(tally.accepted, tally.refusedExactly)).to.be.above(numRuns * 3);
  });

  it('does so for every built-in rule, on texts near to a valid one', () => {
    const others = [...ODD_VALUES, ...BUILT_INS.map(({ valid }) => valid)];
    for (const builtIn of BUILT_INS) {
      const text = String(builtIn.valid);
      const edits = [...'0aFxZ+-.:= \né'].flatMap((added) =>
        [0, 1, text.length - 1, text.length].flatMap((at) =>
          [at, at + 1].map((end) => text.slice(0, at) + added + text.slice(end)),
        ),
      );
      // JSON Schema counts a variation selector as a character, as the manual says.
      const values = [...others, ...edits, text.toUpperCase(), text.slice(1)].filter(
        (value) => !/Length$/.test(builtIn.decorator) || !String(value).includes('\uFE0F'),
      );
      compare(
        schemaWith(decoratorOf(builtIn, {})),
        values.map((value) => asJson({ value })),
      );
    }
  });

  it('does so for patterns with any flags', function () {
    this.timeout(numRuns * 200);
    const atoms = fc.constantFrom(
      ...String.raw`a K . \w \W \S \d \- \_ \n é 😀 [a-k] [^a] [\w-.] [-a] \p{L} (a|B) (?!a) \b \B { ] ^ $ |`.split(
        ' ',
      ),
    );
    const pieces = fc.tuple(atoms, fc.constantFrom('', '', '+', '*', '?', '{2}')).map((parts) => parts.join(''));
    const sources = fc.tuple(fc.array(pieces, { minLength: 1, maxLength: 3 }), fc.boolean());
    const letters = fc.constantFrom(...'aAbBkK\u212A_-.1 \néÉ😀{]');
    const inputs = fc
      .sample(fc.string({ unit: letters, maxLength: 3 }), { seed, numRuns: 400 })
      .map((value) => ({ value }));
    const property = fc.property(
      sources,
      fc.subarray([...'gimsuy'], { maxLength: 2 }),
      ([parts, isAnchored], flags) => {
        let pattern: RegExp;
        try {
          pattern = new RegExp(isAnchored ? `^${parts.join('')}$` : parts.join(''), flags.join(''));
        } catch {
          return fc.pre(false);
        }
        compare(schemaWith(Matches(pattern)), inputs);
      },
    );
    fc.assert(property, { seed, numRuns });
  });
});
