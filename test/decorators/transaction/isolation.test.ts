import { expect } from 'chai';
import { Isolation, Query, Skip, transaction } from 'cqs-pipeline';
import { busOf, operation, problemsOf, rejectionOf } from '../../support/buses';

describe('@Isolation', () => {
  let opened: unknown[];
  beforeEach(() => void (opened = []));
  const runner = {
    isolations: ['repeatable read', 'serializable'] as const,
    run: (work, { isolation }) => (opened.push(isolation), work({})),
  };
  const at = (level, name, handle: any = () => {}) =>
    operation(name, handle, { marks: level ? [Isolation(level)] : [] });

  it('is passed to the runner for that command alone', async () => {
    const [Strict, Plain] = [at('serializable', 'Strict'), at(undefined, 'Plain')];
    const bus = busOf([Strict, Plain], [transaction(runner)]);
    for (const Message of [Strict, Plain]) await bus.send(Message);
    expect(opened).to.eql(['serializable', undefined]);
    expect(bus.explain(Strict)).to.contain('transaction: serializable');
  });

  it('lets a command be nested only in a transaction that is at least as strict', async () => {
    const Inner = at('repeatable read', 'Inner');
    const Middle = at(undefined, 'Middle', (_, { send }) => send(Inner));
    const Strict = at('serializable', 'Strict', (_, { send }) => send(Middle));
    const busOn = (more = {}) => busOf([Inner, Middle, Strict], [transaction({ ...runner, ...more })]);
    await busOn().send(Strict);
    expect(opened).to.eql(['serializable', undefined, undefined]);
    await busOn({ defaultIsolation: 'repeatable read' }).send(Middle);
    expect((await rejectionOf(busOn().send(Middle))).message).to.equal(
      "Inner needs the isolation 'repeatable read', but is nested in a transaction that has 'read committed'. " +
        "Add @Isolation('repeatable read') to the outermost command.",
    );
  });

  it('is a start-up error wherever it would do nothing', () => {
    const marks = [Isolation('serializable')];
    const handlers = [
      operation('Read', undefined, { base: Query, marks }),
      at('snapshot', 'Odd'),
      at('read committed', 'Lax'),
      operation('Bare', undefined, { marks: [...marks, Skip('transaction')] }),
    ];
    expect(problemsOf(() => busOf(handlers, [transaction(runner)]))).to.eql([
      '@Isolation on ReadHandler works only on a command, and Read is a query. Remove the mark.',
      "@Isolation on OddHandler has 'snapshot'. Give 'read committed', 'repeatable read' or 'serializable'.",
      "@Isolation on LaxHandler has 'read committed', which the runner of transaction() does not offer. " +
        'Let its run method heed call.isolation, and list the level in its "isolations".',
      "@Skip('transaction') cannot take transaction off Bare (BareHandler). " +
        'Its @Isolation would do nothing: let transaction() cover it, or remove the mark.',
    ]);
    const Strict = at('serializable', 'Strict');
    expect(problemsOf(() => busOf([Strict]))[0]).to.contain('Add transaction() to "decorators"');
    expect(problemsOf(() => busOf([Strict], [transaction({ run: runner.run as any })]))[0]).to.contain('not offer');
  });
});
