import { expect } from 'chai';
import { IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Use, createBus, hooks } from 'cqs-pipeline';
import { container, inject } from 'tsyringe';
import { busOf, operation, problemsOf, rejectionOf } from '../support/buses';
import { errorOf } from './calls';

let log;

const logging = (name, more = {}) =>
  hooks({
    name,
    onEntry: () => log.push(`${name} entry`),
    onSuccess: (_call, result) => log.push(`${name} success ${result}`),
    onError: (_call, error: any) => log.push(`${name} error ${error.message}`),
    onExit: () => log.push(`${name} exit`),
    ...more,
  });

const fail = (message) => () => {
  throw new Error(message);
};

class Work {
  now(work) {
    return work();
  }
  async later(work) {
    await undefined;
    return work();
  }
}

const workWith = (...decorators) => createBus({ services: [Work], decorators }).resolve(Work);

describe('hooks()', () => {
  beforeEach(() => (log = []));

  it('nest properly, around a sync method and an async one', async () => {
    const work = workWith(logging('a'), logging('b'));
    const trace = (ending) => ['a entry', 'b entry', `b ${ending}`, 'b exit', `a ${ending}`, 'a exit'];
    expect([work.now(() => 1), log.splice(0)]).to.eql([1, trace('success 1')]);
    expect([await work.later(() => 1), log.splice(0)]).to.eql([1, trace('success 1')]);
    expect([errorOf(() => work.now(fail('x'))).message, log.splice(0)]).to.eql(['x', trace('error x')]);
    expect([(await rejectionOf(work.later(fail('x')))).message, log.splice(0)]).to.eql(['x', trace('error x')]);
  });

  it('get the instance, the method and the arguments, of a service or a handler', async () => {
    const seeing = hooks({
      name: 'seeing',
      onExit: ({ instance, method, args }, { locale }) => log.push([instance.constructor, method, args, locale]),
    });
    const Ping = operation('Ping');
    workWith(seeing).now(String);
    await busOf([Ping], [seeing]).send(Ping, {}, { locale: 'de' });
    expect(log).to.eql([
      [Work, 'now', [String], undefined],
      [Ping.Handler, 'handle', [new Ping()], 'de'],
    ]);
  });

  it("make what they throw the call's error", () => {
    const run = (more, body) => [errorOf(() => workWith(logging('a', more)).now(body)).message, log.splice(0)];
    expect(run({ onEntry: fail('entry') }, () => log.push('body'))).to.eql(['entry', []]);
    expect(run({ onSuccess: fail('success') }, () => 1)).to.eql(['success', ['a entry', 'a exit']]);
    expect(run({ onError: fail('other') }, fail('x'))).to.eql(['other', ['a entry', 'a exit']]);
  });

  it('are awaited where the call can wait, and refused at start-up where it cannot', async () => {
    const slowly = (text) => async () => log.push(await new Promise((resolve) => setImmediate(resolve, text)));
    const slow = { name: 'slow', onEntry: slowly('entry'), onSuccess: slowly('success'), onExit: slowly('exit') };
    await workWith(hooks({ ...slow, appliesTo: ({ sync }) => !sync })).later(() => log.push('body'));
    expect(log).to.eql(['entry', 'body', 'success', 'exit']);
    expect(problemsOf(() => workWith(hooks(slow)))[0]).to.include(
      'onEntry hook of slow is async, but Work.now is a sync',
    );
  });

  it('may be the methods of an object with state, and are refused if misspelt', () => {
    class Counter {
      name = 'counter';
      calls = 0;
      onEntry() {
        this.calls++;
      }
    }
    const counter = new Counter();
    workWith(hooks(counter)).now(String);
    expect(counter.calls).to.equal(1);
    expect(problemsOf(() => workWith(logging('a', { onEnter() {} })))[0]).to.include('onEnter');
  });
});

describe('@Use', () => {
  beforeEach(() => (log = []));
  const entering = (name, more = {}) => hooks({ name, onEntry: () => log.push(name), ...more });

  it("attaches to one method or to all, inside the bus's own, and also under @Skip()", () => {
    @Use(entering('class'))
    class Items {
      @Use(entering('first'), entering('second'))
      @Use(entering('outermost', { stage: 'observe' }))
      marked() {}
      plain() {}
      @cqs.Skip() skipped() {}
    }
    const bus = createBus({ services: [Items], decorators: [entering('bus')] });
    const logOf = (items, key) => (items[key](), log.splice(0));
    expect(logOf(bus.resolve(Items), 'marked')).to.eql(['outermost', 'bus', 'class', 'first', 'second']);
    expect(logOf(bus.resolve(Items), 'plain')).to.eql(['bus', 'class']);
    expect(logOf(bus.resolve(Items), 'skipped')).to.eql(['class']);
    expect(logOf(bus.without('class').resolve(Items), 'plain')).to.eql(['bus']);
  });

  it('attaches an injectable class, or a built-in decorator with its marks, to one handler', async () => {
    @cqs.Decorates({ name: 'suffix' })
    class Suffix {
      constructor(
        @cqs.Inner() private inner,
        @inject('suffix') private suffix,
      ) {}
      async handle(message, context) {
        return (await this.inner.handle(message, context)) + this.suffix;
      }
    }
    const third = (_, { attempt }) => (attempt < 3 ? Promise.reject(new cqs.TransientError()) : 'done');
    const Marked = operation('Marked', third, { marks: [Use(Suffix, cqs.retry()), cqs.Retry({ delayMs: 0 })] });
    const Plain = operation('Plain', third);
    const bus = busOf([Marked, Plain], [], container.createChildContainer().register('suffix', { useValue: '!' }));
    expect(await bus.send(Marked)).to.equal('done!');
    expect(await rejectionOf(bus.send(Plain))).to.be.instanceOf(cqs.TransientError);
    expect(bus.explain(Marked)).to.include('suffix');
  });

  it('runs a decorator once that the bus lists too', () => {
    const shared = entering('shared');
    class Items {
      @Use(shared, cqs.validation()) get(@cqs.Arg(IsInt()) _id) {}
    }
    const items = createBus({ services: [Items], decorators: [shared] }).resolve(Items);
    items.get(1);
    expect(() => items.get('x')).to.throw(cqs.InvalidInputError);
    expect(log).to.eql(['shared']);
  });

  it("refuses what is no decorator, and one that takes the name of the bus's own", () => {
    class Items {
      @Use(undefined) get() {}
      @Use(entering('retry')) put() {}
    }
    const problems = problemsOf(() => createBus({ services: [Items], decorators: [cqs.retry()] }));
    expect(problems.map((problem) => problem.split(':')[0])).to.eql(['@Use on Items.get', '@Use on Items.put']);
  });
});
