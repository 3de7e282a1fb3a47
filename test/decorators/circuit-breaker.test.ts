import { expect } from 'chai';
import { CountBreaker } from 'cockatiel';
import { AllowAnonymous, ConflictError, circuitBreaker, retry } from 'cqs-pipeline';
import { createHarness } from 'cqs-pipeline/testing';
import { gate, operation } from '../support/buses';

describe('circuitBreaker()', () => {
  let app, behaviour;
  const [Ping, Other] = ['Ping', 'Other'].map((name) =>
    operation(name, () => behaviour(), { marks: [AllowAnonymous()] }),
  );
  const start = (options) => {
    app = createHarness({
      handlers: [Ping.Handler, Other.Handler],
      decorators: [circuitBreaker(options), retry({ attempts: 1 })],
    });
  };
  const [works, fails, refuses] = [
    () => 0,
    () => Promise.reject(new Error()),
    () => Promise.reject(new ConflictError()),
  ];
  async function run(...behaviours) {
    const codes = [];
    for (behaviour of behaviours) codes.push((await app.trySend(Ping)).error?.code ?? 'ok');
    return codes.join(' ');
  }
  beforeEach(() => start({ failures: 2, halfOpenAfterMs: 1000 }));

  it('opens after failures in a row, for that operation alone, and says how long', async () => {
    expect(await run(fails, works, fails, fails, works)).to.equal('unexpected ok unexpected unexpected transient');
    app.clock.advance(400);
    expect((await app.trySend(Ping)).error.retryAfterMs).to.equal(600);
    expect(app.calls).to.have.length(4);
    expect((await app.trySend(Other)).ok).to.equal(true);
  });

  it('closes after a trial that works, and opens again after one that fails', async () => {
    await run(fails, fails);
    app.clock.advance(1000);
    expect(await run(fails, works)).to.equal('unexpected transient');
    app.clock.advance(1000);
    expect(await run(works, fails, works)).to.equal('ok unexpected ok');
  });

  it('is neither opened nor closed by refusals', async () => {
    expect(await run(refuses, refuses, fails, refuses, fails, works)).to.match(/conflict unexpected transient$/);
    app.clock.advance(1000);
    expect(await run(refuses, fails, works)).to.equal('conflict unexpected transient');
  });

  it('is not opened by aborts', async () => {
    for (const controller of [new AbortController(), new AbortController()]) {
      behaviour = () => (controller.abort('left'), Promise.reject('left'));
      await app.send(Ping, {}, { signal: controller.signal }).catch(() => {});
    }
    expect(await run(works)).to.equal('ok');
  });

  it('lets one trial through at a time, and gets over one that hangs', async () => {
    await run(fails, fails);
    app.clock.advance(1000);
    behaviour = () => gate().opened;
    app.send(Ping);
    expect(await run(works)).to.equal('transient');
    app.clock.advance(1000);
    expect(await run(works)).to.equal('ok');
  });

  it("takes one of cockatiel's breakers, and counts five by default", async () => {
    start({ breaker: () => new CountBreaker({ threshold: 0.4, size: 4 }) });
    expect(await run(works, fails, works, fails, works)).to.match(/ok unexpected transient$/);
    start(undefined);
    expect(await run(...Array(6).fill(fails))).to.equal(`${'unexpected '.repeat(5)}transient`);
  });
});
