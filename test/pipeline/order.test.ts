import { expect } from 'chai';
import { Length } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import fc from 'fast-check';
import { busOf, operation, problemsOf } from '../support/buses';

const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));

describe('the order of layers', () => {
  let trace;
  const layer = (name, place = {}) => ({
    name,
    ...place,
    wrap: (next) => async (message, context) => {
      trace.push(`${name} in`);
      const result = await next(message, context);
      trace.push(`${name} out`);
      return result;
    },
  });
  const Ping = operation('Ping', () => void trace.push('handler'));
  const traceOf = async (decorators) => ((trace = []), await busOf([Ping], decorators).send(Ping), trace);
  const entriesOf = async (decorators) =>
    (await traceOf(decorators)).filter((step) => step.endsWith(' in')).map((step) => step.slice(0, -3));

  it('follows the list within a stage, first outermost', async () => {
    expect(await traceOf([layer('a'), layer('b')])).to.eql(['a in', 'b in', 'handler', 'b out', 'a out']);
  });

  it('follows the stages whatever the list says', async () => {
    const stages = [
      'observe',
      'errors',
      'access',
      'replay',
      'input',
      'policy',
      'app',
      'cache',
      'resilience',
      'transaction',
      'rules',
    ];
    expect(await entriesOf(stages.toReversed().map((stage) => layer(stage, { stage })))).to.eql(stages);
  });

  it('follows inside and outside before the list, and ignores absent names', async () => {
    const decorators = [layer('a', { inside: ['b', 'absent'] }), layer('b'), layer('c', { outside: ['b'] })];
    for (const list of permutations(decorators)) expect(await entriesOf(list)).to.eql(['c', 'b', 'a']);
  });

  it('places the further layers of a decorator by their own stages', async () => {
    const split = { ...layer('split', { stage: 'observe' }), layers: [layer('its second', { stage: 'rules' })] };
    expect(await entriesOf([split, layer('a', { inside: ['split'] })])).to.eql(['split', 'a', 'its second']);
  });

  it('refuses a cycle, a contradiction of the stages and a repeat, all at once', () => {
    const decorators = [
      layer('a', { inside: ['b'] }),
      layer('b', { inside: ['a'] }),
      layer('early', { outside: ['validation'] }),
      layer('late', { inside: ['retry'] }),
      cqs.validation(),
      cqs.retry(),
      cqs.retry(),
    ];
    expect(problemsOf(() => busOf([], decorators))).to.have.members([
      'The decorator retry is registered twice. Remove one, or give it another name.',
      `The decorator early asks to be outside validation, but its stage 'app' is inside the stage 'input'. Give it stage: 'input', or drop "outside".`,
      `The decorator late asks to be inside retry, but its stage 'app' is outside the stage 'resilience'. Give it stage: 'resilience', or drop "inside".`,
      `The decorators' order is a cycle: a inside b inside a. Remove one "inside" or "outside".`,
    ]);
  });

  it('puts retry, then the circuit breaker, then the timeout', () => {
    for (const list of permutations([cqs.timeout({ ms: 5 }), cqs.circuitBreaker(), cqs.retry()])) {
      expect(busOf([Ping], list).explain()).to.match(/retry.*\n.*circuitBreaker.*\n.*timeout/);
    }
  });
});

describe('the four decorators in any order', () => {
  class Rename extends cqs.Command {
    @Length(1, 5) name: string;
  }
  class OwnsIt {
    allows(_, { principal }) {
      return principal.id === 'owner';
    }
  }
  let entered;
  @cqs.Handles(Rename)
  @cqs.Authorize('write', OwnsIt)
  class RenameHandler {
    handle(message) {
      entered.push(message);
    }
  }
  const four = [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), cqs.retry()];
  const owner = { id: 'owner', permissions: ['write'] };
  beforeEach(() => (entered = []));

  it('come in 24 orders', () => expect(permutations(four)).to.have.length(24));

  for (const list of permutations(four)) {
    it(`keep bad calls out, and tell a stranger nothing of validity: ${list.map(({ name }) => name)}`, async () => {
      const bus = busOf([RenameHandler], list);
      const answer = async (name, principal) => (await bus.trySend(Rename, { name }, { principal })).error?.toJSON();

      for (const [stranger, code] of [
        [undefined, 'unauthenticated'],
        [{ id: 'owner' }, 'forbidden'],
      ]) {
        expect(await answer('', stranger))
          .to.include({ code })
          .and.eql(await answer('fine', stranger));
      }
      expect(await answer('fine', { ...owner, id: 'other' })).to.include({ code: 'forbidden' });
      expect(await answer('', owner)).to.include({ code: 'invalid_input' });
      expect(entered).to.eql([]);
      expect(await answer('fine', owner)).to.equal(undefined);
      expect(entered).to.have.length(1);
    });
  }

  it('give any value a typed error, or hand it on valid', async () => {
    const bus = busOf([RenameHandler], four);
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withBoxedValues: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    const key = fc.constantFrom('name', '__proto__', 'constructor', 'toString', 'then');
    const input = fc.oneof(
      anything,
      fc.record({ name: fc.string() }),
      fc.dictionary(key, fc.oneof(anything, fc.string())),
    );
    const codes = new Set();
    await fc.assert(
      fc.asyncProperty(input, fc.boolean(), async (value, coerce) => {
        entered = [];
        const outcome = await bus.trySend(Rename, value, { principal: owner, coerce });
        codes.add(outcome.error?.code);
        expect(entered).to.have.length(outcome.ok ? 1 : 0);
        if (!outcome.ok) return;
        expect(Object.getPrototypeOf(entered[0])).to.equal(Rename.prototype);
        expect(entered[0]).to.have.all.keys('name');
        expect(entered[0].name).to.be.a('string').and.have.length.within(1, 5);
      }),
      { seed: 20, numRuns: 3000 },
    );
    expect([...codes]).to.have.members([undefined, 'invalid_input']);
  });
});
