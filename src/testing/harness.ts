import type { Bus, TestHooks } from '../bus';
import { buildBus, type BusOptions } from '../create-bus';
import type { Provided } from '../decorate';
import { authorization, exceptionHandling, retry, validation } from '../decorators';
import type { PipelineError } from '../errors';
import type { DomainEvent } from '../messages';
import { objectFormOf, type Context, type HandlerDecorator, type Principal } from '../pipeline';
import type { Class } from '../reflection';
import type { ServiceClass } from '../services';
import { deepFreeze } from './deep-freeze';
import { harnessContainer } from './harness-container';
import { SimulatedJobs, isJob } from './simulated-jobs';
import { virtualClock, type VirtualClock } from './virtual-clock';

/** Options of `createHarness`. A decorator that has the name of one of the four replaces it. */
export interface HarnessOptions extends Omit<BusOptions, 'container'> {
  /** Fakes, by token. */
  readonly provide?: Provided;
  /** The caller of every call that names none. A schedule runs as its own principal, or as nobody. */
  readonly principal?: Principal;
}

/** One entry into a handler, or into a service's method, whose message is a `MethodCall`. */
export interface HandlerCall {
  readonly handler: Class;
  readonly message: unknown;
  readonly attempt: number;
  readonly context: Context;
}

/** One send from inside a handler, whatever came of it. */
export interface NestedSend {
  /** The name of the operation that sent it. */
  readonly from: string;
  /** The class or the name that was sent, or the class of the instance. */
  readonly message: Class | string;
  readonly input: unknown;
}

/** A bus for one test, with a record of what happened in it. */
export interface Harness extends Bus {
  readonly calls: readonly HandlerCall[];
  readonly sent: readonly NestedSend[];
  /** Events that were delivered, also those with no handler. A failed attempt's are not among them. */
  readonly events: readonly DomainEvent[];
  /** What `onError` would hear, unless you bring your own `exceptionHandling()`. */
  readonly errors: readonly PipelineError[];
  readonly clock: VirtualClock;
  /** Makes the next attempts at a message, or at any method of a service, fail with these errors, one each. */
  failNext(MessageOrService: ServiceClass, ...errors: unknown[]): void;
  /** Runs the durable listeners and the deferred and scheduled commands that are due, and what they cause in turn. */
  settle(): Promise<void>;
}

/**
 * Runs handlers through the real `exceptionHandling()`, `authorization()`, `validation()` and `retry()`, with a
 * container of its own, a virtual clock and jobs in memory. Handlers get a deep-frozen message. Marks of other decorators are ignored.
 */
export function createHarness({ provide = [], principal, decorators = [], ...options }: HarnessOptions): Harness {
  const calls: HandlerCall[] = [];
  const sent: NestedSend[] = [];
  const events: DomainEvent[] = [];
  const errors: PipelineError[] = [];
  const failures = new Map<unknown, unknown[]>();
  const clock = virtualClock();
  const jobs = new SimulatedJobs(clock, principal);

  const testHooks: TestHooks = {
    clock,
    observer: {
      delivered: (event) => void events.push(event as DomainEvent),
      sent(from, target, input) {
        const message = (typeof target === 'object' ? target?.constructor : target) as Class | string;
        sent.push({ from: from.operation.name, message, input });
      },
    },
    aroundHandler: (next, operation) => (message, context) => {
      const scripted = failures.get(operation.messageClass ?? operation.handlerClass);
      if (scripted?.length) throw scripted.shift();
      if (operation.messageClass) deepFreeze(message);
      if (!context.aborted) calls.push({ handler: operation.handlerClass, message, attempt: context.attempt, context });
      return next(message, context);
    },
  };

  const given = decorators.map(objectFormOf);
  const standard = [
    exceptionHandling({ onError: (error) => errors.push(error) }),
    authorization(),
    validation(),
    retry(),
    jobs.decorator(provide),
  ];
  const all = [
    ...(principal ? [defaultCaller(principal)] : []),
    ...standard.filter(({ name }) => !given.some((own) => own?.name === name)),
    ...decorators,
  ];
  const bus = buildBus({ ...options, decorators: all, container: harnessContainer(provide) }, [], testHooks);

  const failNext: Harness['failNext'] = (Message, ...next) => {
    failures.set(Message, [...(failures.get(Message) ?? []), ...next]);
  };
  return { ...bus, calls, sent, events, errors, clock, failNext, settle: jobs.workerFor(bus) };
}

function defaultCaller(principal: Principal): HandlerDecorator {
  // In an app, nobody stands in for a job that has no caller.
  const needsCaller = (context: Context): boolean => !context.principal && !context.call.lineage().some(isJob);
  return {
    name: 'harnessPrincipal',
    stage: 'observe',
    requiredBy: () => 'It stands for the caller.',
    wrap: (next) => (message, context) => next(message, needsCaller(context) ? context.with({ principal }) : context),
  };
}
