import { expect } from 'chai';
import { Checked, Command, ConfigurationError, DomainEvent, Handles, Sender } from 'cqs-pipeline';
import { createBus, exceptionHandling, handlersIn } from 'cqs-pipeline';
import { container, inject } from 'tsyringe';
import * as catalogue from '../../samples/catalog/components/handlers';
import { busOf, handlerOf, operation, problemsOf, rejectionOf } from '../support/buses';

describe('a class with no handler, sent from a handler', () => {
  const Forgotten = operation('Forgotten');
  class Injecting extends Command {}
  @Handles(Injecting)
  class InjectingHandler {
    constructor(@inject(Sender) private readonly sender: Sender) {}
    handle() {
      return this.sender.send(new Forgotten()) as Promise<void>;
    }
  }
  const Sending = operation('Sending', (_, { send }) => send(Forgotten));

  it("is the program's fault: it is reported, and the caller learns nothing of the wiring", async () => {
    const heard = [];
    const bus = busOf([Sending, InjectingHandler], [exceptionHandling({ onError: (error) => heard.push(error) })]);
    for (const Message of [Sending, Injecting]) {
      const error = await rejectionOf(bus.send(Message));
      expect(error).to.be.instanceOf(ConfigurationError).and.include({ status: 500 });
      expect(JSON.stringify(error)).not.to.include('Forgotten');
      expect(heard.pop().message).to.equal('Forgotten has no handler. List one in createBus({ handlers }).');
    }
  });

  it('is unlike an unknown name, which a client may have chosen', async () => {
    const Gateway = operation('Gateway', (_, { trySend }) => trySend('no.such'));
    expect(((await busOf([Gateway]).send(Gateway)) as any).error.status).to.equal(404);
  });
});

describe('a listener of an event and of its base', () => {
  it('hears each event once', async () => {
    class Changed extends DomainEvent {}
    class Renamed extends Changed {}
    const heard = [];
    const Listener = handlerOf(Changed, (event) => heard.push(event.constructor), [Handles(Renamed), Handles(Renamed)]);
    const bus = busOf([Listener]);
    await bus.publish(new Renamed());
    await bus.publish(new Changed());
    expect(heard).to.eql([Renamed, Changed]);
  });
});

describe('handlersIn', () => {
  it("picks the handlers out of a module's exports", () => {
    const names = Object.keys(catalogue).filter((name) => name.endsWith('Handler'));
    expect(names).to.have.length.above(2);
    expect(handlersIn(catalogue).map(({ name }) => name)).to.include.members(names);
  });

  it('gives each once, also from lists and namespaces, and nothing else', () => {
    const [A, B, C] = ['A', 'B', 'C'].map((name) => operation(name));
    const settings = Object.defineProperty({}, 'url', { enumerable: true, get: () => new URL('') });
    const module: any = { A, default: A.Handler, again: A.Handler, all: [B.Handler], settings, nothing: null };
    module.self = module;
    expect(handlersIn(module, { inner: { C: C.Handler } })).to.have.members([A.Handler, B.Handler, C.Handler]);
  });

  it('refuses a path, and an import that was not awaited', () => {
    for (const given of ['./handlers', Promise.resolve({}), undefined]) {
      expect(problemsOf(() => handlersIn({}, given as any)).join()).to.include('Argument 2 of handlersIn is no module');
    }
  });
});

describe('requireAllHandlers', () => {
  class Shipped extends DomainEvent {}
  @Handles(Shipped)
  class MailOnShipped {
    handle() {}
  }
  class HeirOnShipped extends MailOnShipped {}
  Handles(Shipped)(HeirOnShipped);
  @Checked()
  @Handles(Shipped)
  class CheckedOnShipped {
    handle() {}
  }
  // Other tests have loaded handlers too.
  const forgottenBy = (handlers) =>
    problemsOf(() =>
      createBus({ handlers, container: container.createChildContainer(), requireAllHandlers: true }),
    ).filter((problem) => problem.includes('OnShipped'));

  it('names each handler that is loaded but not listed, once', () => {
    expect(forgottenBy([MailOnShipped])).to.eql(
      ['HeirOnShipped', 'CheckedOnShipped'].map(
        (name) => `${name} has @Handles, but is not listed in "handlers", so it never runs. List it, or remove it.`,
      ),
    );
  });

  it('lets a listed subclass stand in for its base', () => {
    expect(forgottenBy([HeirOnShipped, CheckedOnShipped])).to.eql([]);
  });
});
