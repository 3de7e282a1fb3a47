import { expect } from 'chai';
import { Command, ConfigurationError, Handles, createBus } from 'cqs-pipeline';
import { container } from 'tsyringe';

/** A message class and its handler, from a function and the marks that the handler carries. */
export function operation(name, handle: any = () => undefined, { base = Command as any, marks = [] as any[] } = {}) {
  const Message = { [name]: class extends base {} }[name] as any;
  const Handler = {
    [`${name}Handler`]: class {
      handle(message, context) {
        return handle(message, context);
      }
    },
  }[`${name}Handler`] as any;
  Reflect.decorate([Handles(Message), ...marks], Handler);
  return Object.assign(Message, { Handler });
}

/** Further handlers for a message made by `operation`, such as an event. */
export function handlerOf(Message, handle, marks: any[] = []) {
  class Listener {
    handle(message, context) {
      return handle(message, context);
    }
  }
  return Reflect.decorate([Handles(Message), ...marks], Listener) as any;
}

/** A bus on a container of its own. Messages made by `operation` stand for their handlers. */
export function busOf(handlers, decorators: any[] = [], own = container.createChildContainer()) {
  return createBus({ handlers: handlers.map((entry) => entry?.Handler ?? entry), decorators, container: own });
}

/** The problems of the `ConfigurationError` that the work must throw. */
export function problemsOf(work) {
  try {
    work();
  } catch (error) {
    expect(error).to.be.instanceOf(ConfigurationError);
    return error.problems;
  }
  expect.fail('expected a ConfigurationError');
}

/** What the promise must reject with. */
export function rejectionOf(promise) {
  return promise.then(
    (value) => expect.fail(`expected a rejection, but got ${JSON.stringify(value)}`),
    (error) => error,
  );
}

/** The process warnings that the work causes, kept off the terminal. */
export async function warningsOf(work) {
  const warnings: any[] = [];
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', (warning) => warnings.push(warning));
  try {
    await work();
    await new Promise(setImmediate);
  } finally {
    process.removeAllListeners('warning');
    for (const listener of listeners) process.on('warning', listener);
  }
  return warnings;
}

/** A promise that the test settles. */
export function gate() {
  let open, fail;
  const opened = new Promise((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { opened, open, fail };
}
