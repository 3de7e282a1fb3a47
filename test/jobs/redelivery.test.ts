import { expect } from 'chai';
import { Authorize, ConflictError, DomainEvent, Query, TransientError } from 'cqs-pipeline';
import { authorization, exceptionHandling, retry } from 'cqs-pipeline';
import { redelivering } from '../../src/jobs/redelivery';
import { busOf, operation } from '../support/buses';

/** Sends the first message with an offer to redeliver it. */
async function deliver(messages, decorators = [exceptionHandling(), retry({ delayMs: 0 })]) {
  let requests = 0;
  const edge = redelivering({ attempt: 4, request: () => void requests++ });
  const outcome: any = await busOf(messages, decorators).trySend(messages[0], {}, { edge });
  return { code: outcome.error?.code, requests };
}

function failing(error, base?) {
  const attempts: number[] = [];
  const handle = (_, context) => {
    attempts.push(context.attempt);
    throw error;
  };
  return Object.assign(operation('Failing', handle, { base }), { attempts });
}

describe('a call with redelivery', () => {
  it('makes one attempt, and asks the caller for the next, with or without retry()', async () => {
    const Failing = failing(new TransientError());
    expect(await deliver([Failing])).to.eql({ code: 'transient', requests: 1 });
    expect(await deliver([Failing], [])).to.eql({ code: 'transient', requests: 1 });
    expect(Failing.attempts).to.eql([4, 4]);
  });

  it('asks after what retryOn accepts, and keeps the error as it is', async () => {
    const Failing = failing(new Error('reset'));
    const accepting = retry({ retryOn: () => true });
    expect(await deliver([Failing], [exceptionHandling(), accepting])).to.eql({ code: 'unexpected', requests: 1 });
    expect(await deliver([Failing])).to.eql({ code: 'unexpected', requests: 0 });
    const mapping = exceptionHandling({ map: () => new ConflictError() });
    expect(await deliver([Failing], [mapping, accepting])).to.eql({ code: 'conflict', requests: 0 });
    expect(Failing.attempts).to.have.length(3);
  });

  it('takes over the retries of nested calls', async () => {
    for (const Inner of [failing(new TransientError()), failing(new TransientError(), Query)]) {
      const Outer = operation('Outer', (_, { send }) => send(Inner));
      expect(await deliver([Outer, Inner])).to.eql({ code: 'transient', requests: 1 });
      expect(Inner.attempts).to.eql([1]);
    }
  });

  it('does not ask once a nested command has taken effect, so later nested calls retry in place', async () => {
    const [Done, Inner] = [operation('Done'), failing(new TransientError())];
    const Outer = operation('Outer', (_, { send }) => send(Done).then(() => send(Inner)));
    expect(await deliver([Outer, Done, Inner])).to.eql({ code: 'transient', requests: 0 });
    expect(Inner.attempts).to.eql([1, 2, 3]);
  });

  it('does not start over what a nested retryOn has given up on', async () => {
    const Inner = failing(new Error('reset'));
    const Outer = operation('Outer', (_, { send }) => send(Inner));
    const decorators = [exceptionHandling(), retry({ delayMs: 0, retryOn: () => true })];
    expect(await deliver([Outer, Inner], decorators)).to.eql({ code: 'unexpected', requests: 0 });
    expect(Inner.attempts).to.eql([1, 2, 3]);
  });

  it('lets listeners retry in place', async () => {
    const Happened = failing(new TransientError(), DomainEvent);
    const Outer = operation('Outer', (_, { publish }) => publish(new Happened()));
    const decorators = [exceptionHandling({ onError() {} }), retry({ delayMs: 0 })];
    expect(await deliver([Outer, Happened], decorators)).to.eql({ code: undefined, requests: 0 });
    expect(Happened.attempts).to.eql([1, 2, 3]);
  });
});

describe('an edge of bus.check', () => {
  it('gets the principal that authorization() found, and only for a message that passed', async () => {
    const Save = operation('Save', undefined, { marks: [Authorize()] });
    const seen: unknown[] = [];
    for (const current of [{ id: 'ambient' }, undefined]) {
      const bus = busOf([Save], [authorization({ currentPrincipal: () => current })]);
      await bus.check(Save, {}, { edge: { accepted: ({ principal }) => void seen.push(principal) } });
    }
    expect(seen).to.eql([{ id: 'ambient' }]);
  });
});
