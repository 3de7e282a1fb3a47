import { container as rootContainer, type DependencyContainer } from 'tsyringe';
import { ConfigurationError } from '../errors';
import { kindOf } from '../pipeline/messages';
import { optionProblems, type OptionCheck } from '../pipeline/option-checks';
import type { SendOptions } from '../pipeline/sender';
import { assemble, boundSender, type Instruments } from './assemble';
import type { Bus, BusOptions } from './bus';
import { explainRoute } from './explain';
import { readHandlers } from './handler-list';

const aList: OptionCheck = ['an array', Array.isArray];
const aContainer: OptionCheck = [
  'a tsyringe container',
  (value) => typeof (value as DependencyContainer | null)?.createChildContainer === 'function',
];

/**
 * Verifies handlers, decorators and dependencies, and composes each chain once. It builds none of them.
 * Throws one `ConfigurationError` that lists every problem.
 */
export function createBus(options: BusOptions): Bus {
  return buildBus(options, []);
}

export function buildBus(options: BusOptions, removed: readonly string[], instruments?: Instruments): Bus {
  const problems = optionProblems('createBus', options, { handlers: aList, decorators: aList, container: aContainer });
  if (problems.length > 0) throw new ConfigurationError(problems);

  // Copied, so that `without` is not misled by later changes to the caller's lists.
  const kept = {
    handlers: [...(options.handlers ?? [])],
    decorators: [...(options.decorators ?? [])],
    container: options.container ?? rootContainer,
  };
  const operations = Object.freeze(readHandlers(kept.handlers, problems));
  const { dispatcher, routes } = assemble({ ...kept, operations, removed, instruments, problems });

  return Object.freeze({
    ...boundSender(dispatcher, undefined),
    operations,
    check: ((target: unknown, input?: unknown, sendOptions?: SendOptions) =>
      dispatcher.trySend(undefined, target, input, sendOptions, true)) as Bus['check'],
    without: (...names) => buildBus(kept, [...removed, ...names], instruments),
    explain(Message) {
      let chosen = routes;
      if (Message)
        chosen = kindOf(Message) === 'event' ? dispatcher.listenersOf(Message) : [dispatcher.routeOf(Message)];
      return chosen.map((route) => explainRoute(route, removed)).join('\n\n');
    },
  } satisfies Bus);
}
