import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect } from 'chai';
import { IsInt, IsString } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { tracing } from 'cqs-pipeline/opentelemetry';
import { createHarness } from 'cqs-pipeline/testing';
import { errorOf } from '../calls';
import { operation, problemsOf, rejectionOf } from '../../support/buses';
import { ann, busWith } from './buses';

describe('the built-in decorators, around methods', () => {
  class Work {
    now(work) {
      return work();
    }
    async later(work) {
      return work();
    }
  }
  const fail = () => JSON.parse('{');
  const lines = [];
  const write = (fields) => lines.push(fields);
  const logger = { info: write, warn: write, error: write };

  it('all leave a sync method sync, and explain says which stay out', () => {
    const bus = busWith(
      [cqs.service(Work, { marks: [cqs.AllowAnonymous()] })],
      [
        ...[tracing(), cqs.logging({ logger }), cqs.exceptionHandling(), cqs.authorization(), cqs.validation()],
        ...[
          cqs.idempotency(),
          cqs.caching(),
          cqs.retry(),
          cqs.circuitBreaker(),
          cqs.timeout({ ms: 1000 }),
          cqs.transaction({ run: (work) => work(undefined) }),
        ],
      ],
    );
    expect(bus.resolve(Work).now(() => 1)).to.equal(1);
    expect(errorOf(() => bus.resolve(Work).now(fail))).to.be.instanceOf(cqs.UnexpectedError);
    expect(bus.explain(Work).split('\n\n')[0])
      .to.include('left out     retry: a sync method cannot wait')
      .and.include('left out     timeout: a sync method cannot wait')
      .and.include('left out     transaction: only a command opens one');
  });

  it('timeout() limits an async method, and circuitBreaker() counts the failures of each', async () => {
    const work = busWith([Work], [cqs.timeout({ ms: 1 }), cqs.circuitBreaker({ failures: 1 })]).resolve(Work);
    expect(await rejectionOf(work.later(() => new Promise(() => {})))).to.be.instanceOf(cqs.TimeoutError);
    expect(await rejectionOf(work.later(String))).to.be.instanceOf(cqs.TransientError);
    expect(() => work.now(fail)).to.throw(SyntaxError);
    expect(() => work.now(String)).to.throw(cqs.TransientError);
  });

  it('tracing() gives each call a span', async () => {
    const exporter = new InMemorySpanExporter();
    const tracer = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('test');
    const work = busWith([Work], [tracing({ tracer })]).resolve(Work);
    work.now(String);
    await rejectionOf(work.later(fail));
    expect(exporter.getFinishedSpans().map(({ name, attributes }) => [name, attributes['cqs.outcome']])).to.eql([
      ['Work.now', 'ok'],
      ['Work.later', 'unexpected'],
    ]);
  });

  it('logging() shows the arguments, without the instance or what is sensitive', () => {
    class Login {
      @IsString() user;
      @cqs.Sensitive() @IsString() password;
    }
    class Accounts {
      key = 'secret';
      signIn(@cqs.Valid(Login) _login, @cqs.Sensitive() _token, _remember) {}
    }
    const accounts = busWith([Accounts], [cqs.logging({ logger, input: true }), cqs.validation()]).resolve(Accounts);
    accounts.signIn({ user: 'ann', password: 'secret' }, 'secret', true);
    expect(lines.at(-1)).to.deep.include({
      operation: 'Accounts.signIn',
      kind: 'method',
      input: [{ user: 'ann', password: '[hidden]' }, '[hidden]', true],
    });
  });

  it('@Cached and @Idempotent are refused at start-up', () => {
    const marked = cqs.service(Work, { methods: { later: { marks: [cqs.Cached({ ttlMs: 1 }), cqs.Idempotent()] } } });
    expect(problemsOf(() => busWith([marked], [cqs.caching(), cqs.idempotency()]))).to.eql([
      '@Cached on Work.later works only on a query, and Work.later is a method. Remove the mark.',
      '@Idempotent on Work.later works only on a command, and Work.later is a method. Remove the mark.',
    ]);
  });

  it('@Invalidates works on an async method, and is refused on a sync one', async () => {
    let loads = 0;
    const Count = operation('Count', () => ++loads, { base: cqs.Query, marks: [cqs.Cached({ ttlMs: 60_000 })] });
    const busFor = (method) =>
      busWith([cqs.service(Work, { methods: { [method]: { marks: [cqs.Invalidates(Count)] } } })], [cqs.caching()], {
        handlers: [Count.Handler],
      });
    const bus = busFor('later');
    expect([await bus.send(Count), await bus.send(Count)]).to.eql([1, 1]);
    await bus.resolve(Work).later(String);
    expect(await bus.send(Count)).to.equal(2);
    expect(problemsOf(() => busFor('now'))[0]).to.include('Work.now is sync');
  });

  it('run in a harness, which records calls, scripts failures and freezes no service', async () => {
    @cqs.Authorize('items:write')
    class Counter {
      total = 0;
      async add(@cqs.Arg(IsInt()) amount) {
        return (this.total += amount);
      }
    }
    const app = createHarness({ services: [Counter], principal: ann });
    app.failNext(Counter, new cqs.TransientError());
    expect(await app.resolve(Counter).add(2)).to.equal(2);
    expect(app.calls.map(({ handler, message, attempt }: any) => [handler, message.args, attempt])).to.eql([
      [Counter, [2], 2],
    ]);
  });
});
