import { expect } from 'chai';
import { DomainEvent, Skip, Timeout, TimeoutError, exceptionHandling, timeout, transaction } from 'cqs-pipeline';
import { busOf, gate, handlerOf, operation, rejectionOf } from '../support/buses';

describe('the events of a call that fails outside its transaction', () => {
  class Saved extends DomainEvent {
    constructor(readonly id: string) {
      super();
    }
  }
  let heard: unknown[], reported: any[], commit: ReturnType<typeof gate>;
  beforeEach(() => void ([heard, reported, commit] = [[], [], gate()]));

  const Hears = handlerOf(Saved, ({ id }, { aborted, transaction }) => heard.push(aborted || transaction || id));
  const Part = operation('Part', async ({ id, fails }, { publish }) => {
    await publish(new Saved(id));
    if (fails) throw new Error();
  });
  async function save(_, { publish, send }) {
    await publish(new Saved('own'));
    await publish(new Saved('withdrawn'), { signal: withdrawal.signal });
    withdrawal.abort();
    await send(Part, { id: 'kept' });
    await send(Part, { id: 'undone', fails: true }).catch(() => {});
  }
  let withdrawal: AbortController;
  beforeEach(() => void (withdrawal = new AbortController()));
  const Save = operation('Save', save, { marks: [Timeout({ ms: 5 })] });
  const busWith = (...more) =>
    busOf(
      [Save, Part, Hears, ...more],
      [
        exceptionHandling({ onError: (error) => reported.push(error) }),
        timeout(),
        transaction({
          run: (work, { parent }) => work({}).then(() => parent ?? commit.opened),
          isRollback: (error) => error === 'refused',
        }),
      ],
    );
  const aboutEvents = () => reported.filter(({ events }) => events);
  const settled = () => new Promise(setImmediate);

  it('are delivered once a commit that outlived the timeout is known', async () => {
    expect(await rejectionOf(busWith().send(Save))).to.be.instanceOf(TimeoutError);
    expect(heard).to.eql([]);
    await (commit.open(), settled());
    expect([heard, aboutEvents()]).to.eql([['own', 'kept'], []]);
  });

  for (const isLate of [false, true]) {
    it(`are reported once if the outcome of the commit is unknown, ${isLate ? 'after' : 'before'} the timeout`, async () => {
      const failing = rejectionOf(busWith().send(Save, {}, { correlationId: 'c' }));
      commit.opened.catch(() => {});
      if (isLate) await failing;
      commit.fail('line cut');
      await Promise.all([failing, settled()]);
      const [error, ...others] = aboutEvents();
      expect(error).to.include({
        message: 'A commit may or may not have taken effect, so its events were not delivered: Saved.',
        correlationId: 'c',
      });
      expect([error.events.map(({ id }) => id), others, heard]).to.eql([['own', 'withdrawn', 'kept'], [], []]);
    });
  }

  it('are dropped in silence after a sure rollback', async () => {
    await rejectionOf(busWith().send(Save));
    await (commit.fail('refused'), settled());
    expect([heard, aboutEvents()]).to.eql([[], []]);
  });

  it('are delivered if they were committed before a sender with no transaction failed', async () => {
    const fail = async (_, { publish, send }) => {
      await publish(new Saved('of the sender'));
      await send(Part, { id: 'committed' });
      throw new Error();
    };
    const Batch = operation('Batch', fail, { marks: [Skip('transaction')] });
    commit.open();
    await rejectionOf(busWith(Batch).send(Batch));
    await settled();
    expect(heard).to.eql(['committed']);
  });
});
