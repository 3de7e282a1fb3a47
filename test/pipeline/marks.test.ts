import { expect } from 'chai';
import { Authorize, Command, Handles, Named, defineMark } from 'cqs-pipeline';
import { busOf, operation, problemsOf } from '../support/buses';

describe('marks', () => {
  const Level = defineMark<string>('Level');
  const Flag = defineMark('Flag');
  const enforcing = {
    name: 'enforcing',
    enforces: [Level, Flag],
    wrap: (next) => (message, context) => next(message, context),
  };
  const operationOf = (Handler) => busOf([Handler], [enforcing]).operations[0];

  it('are read nearest first: handle, the handler and its bases, then the message and its bases', () => {
    @Level('base message')
    class Base extends Command {}
    @Level('message')
    class Ping extends Base {}
    @Level('base handler')
    @Flag()
    class BaseHandler {}
    @Handles(Ping)
    @Level('handler, above')
    @Level('handler, below')
    class PingHandler extends BaseHandler {
      @Level('handle') handle() {}
    }
    const { mark, marks } = operationOf(PingHandler);
    expect([mark(Level), mark(Flag)]).to.eql(['handle', true]);
    expect(marks(Level).map(({ value, place }) => `${place}: ${value}`)).to.eql([
      'PingHandler.handle: handle',
      'PingHandler: handler, above',
      'PingHandler: handler, below',
      'BaseHandler: base handler',
      'Ping: message',
      'Base: base message',
    ]);
    expect(operationOf(operation('Bare')).mark(Level)).to.equal(undefined);
  });

  it('need a decorator behind them, unless they say that they do not', () => {
    const Note = defineMark('Note', (a: number, b: number) => a + b, { needsDecorator: false });
    expect(busOf([operation('Ping', undefined, { marks: [Note(1, 2)] })]).operations[0].mark(Note)).to.equal(3);
    expect(problemsOf(() => busOf([operation('Ping', undefined, { marks: [Flag()] })]))).to.eql([
      '@Flag on PingHandler is enforced by no registered decorator. Add one with "enforces: [Flag]" to "decorators", or remove the mark.',
    ]);
  });

  it('refuse a place where they would do nothing', () => {
    expect(() => {
      class Ping {
        @Flag() name: string;
      }
      return Ping;
    }).to.throw('@Flag stands on Ping.name, where nothing enforces it');
    class Ping extends Command {}
    @Handles(Ping)
    class PingHandler {
      handle() {}
      @Flag() other() {}
    }
    expect(problemsOf(() => operationOf(PingHandler))[0]).to.include('@Flag on PingHandler.other does nothing');
  });

  it('@Named is for one message class, and not for its subclasses', () => {
    @Named('base')
    class Base extends Command {}
    expect(operationOf(operation('Sub', undefined, { base: Base }))).to.include({ name: 'Sub', stableName: undefined });
    expect(() => Named(' ')(Base)).to.throw('@Named on Base has no name');
    expect(() => Named('x')(class PingHandler {})).to.throw('Move it to the message class');
  });
});

describe('a mark without its parentheses', () => {
  it('is refused on a method, which would otherwise run open', () => {
    class Items {
      remove() {}
      static clear() {}
    }
    for (const [holder, key] of [
      [Items.prototype, 'remove'],
      [Items, 'clear'],
    ] as const) {
      expect(() => Authorize(holder, key, Object.getOwnPropertyDescriptor(holder, key))).to.throw(
        `@Authorize on Items.${key} lacks its parentheses. Write @Authorize().`,
      );
    }
  });
});
