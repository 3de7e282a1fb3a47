import { container } from 'tsyringe';
import { clashesOf, messagesHandledBy, unlistedHandlers, type Bus, type HandlerClass } from '../../bus';
import { buildBus } from '../../create-bus';
import { subjectOf, type SchemaOptions } from '../../input';
import { targetOf, withTarget, type Operation, type Sender } from '../../pipeline';
import type { Class } from '../../reflection';
import type { Ambient } from './ambient';
import { CqrsBuses } from './cqrs/buses';
import { NestExtension } from './extension';
import { idleMarksIn } from './idle-marks';
import type { PipelineModuleOptions } from './options';
import type { Providers } from './providers';

/** What the bus of an app is made from. */
export interface AppParts {
  readonly options: PipelineModuleOptions;
  readonly providers: Providers;
  readonly ambient: Ambient;
  readonly sender: Sender;
  /** Those that were found so far. */
  readonly problems: readonly string[];
}

/** Builds the bus from the app's providers, or throws one error with every problem. */
export function busOfApp({ options, providers, ambient, sender, problems: found }: AppParts): Bus {
  const handlers = providers.thatAre((Class) => messagesHandledBy(Class).length > 0);
  const cqrs = options.cqrs ? new CqrsBuses(providers, options.cqrs === true ? {} : options.cqrs) : undefined;
  const validators = validatorsIn(providers);
  const idleMarks = idleMarksIn(providers, new Set([...handlers.keys(), ...(cqrs?.handlerClasses ?? [])]));
  const unlisted = options.requireAllHandlers
    ? unlistedHandlers([...handlers.keys()], 'the "providers" of a module')
    : [];

  const bus = buildBus(
    {
      handlers: [...handlers.keys()] as HandlerClass[],
      decorators: options.decorators,
      container: container.createChildContainer(),
    },
    [],
    undefined,
    {
      operationsFor(listed, problems) {
        // Copies, as a bus freezes its operations, and `without` builds another.
        const all = [...listed, ...(cqrs?.operations ?? []).map((operation) => ({ ...operation }))];
        problems.push(...clashesOf(all), ...(cqrs?.problems ?? []), ...idleMarks, ...unlisted, ...found);
        return all.map((operation) => checkedBy(validators, operation));
      },
      extend: (core) => new NestExtension(core, { providers, handlers, ambient, cqrs }),
    },
  );
  cqrs?.connect(sender, ambient, bus.operations);
  return bus;
}

/** The `@Validates` classes among the providers. */
export function validatorsIn(providers: Providers): Class[] {
  return [...providers.thatAre((Class) => subjectOf(Class) !== undefined).keys()];
}

export function withValidators(options: SchemaOptions, validators: readonly Class[]): SchemaOptions {
  return { ...options, validators: [...(options.validators ?? []), ...validators] as SchemaOptions['validators'] };
}

function checkedBy(validators: readonly Class[], operation: Operation): Operation {
  const target = targetOf(operation);
  return withTarget(operation, {
    ...target,
    checkInput: (next, options) => target.checkInput(next, withValidators(options, validators)),
    checkResult: (next, options) => target.checkResult(next, withValidators(options, validators)),
  });
}
