import { inject, injectable } from 'tsyringe';
import { requireLegacyDecorators, type Class } from '../reflection';
import type { Context } from './context';
import type { HandlerDecorator, Next } from './decorator';
import type { Handler } from './handler';
import type { Wiring } from './operation';

/** A class marked `@Decorates`. */
export type DecoratorClass = Class<{ handle(message: never, context: Context): unknown }>;

/** How a decorator class takes its place in a chain. */
export type DecoratesOptions = Pick<
  HandlerDecorator,
  'name' | 'stage' | 'inside' | 'outside' | 'enforces' | 'appliesTo'
>;

export const INNER = Symbol('@Inner()');

/** What only the class form needs of the bus: an instance that is built around a given inner handler. */
export interface ClassWiring extends Wiring {
  injectAround(Class: DecoratorClass, inner: { handle: Next }): (context: Context) => Handler;
}

const objectForms = new WeakMap<object, HandlerDecorator>();

/**
 * Marks a class that implements `Handler` and takes `@Inner()` as a decorator. Its other parameters are injected.
 * Each call gets a new instance; a `@singleton()` has one per operation.
 */
export function Decorates(options: DecoratesOptions): (target: DecoratorClass) => void {
  return (target, ...rest: unknown[]) => {
    requireLegacyDecorators('Decorates', rest[0]);
    injectable()(target as Class<never> & (new () => never));
    declareInnerType(target);
    objectForms.set(target, {
      ...options,
      wrap(next, operation) {
        const instanceFor = (operation as ClassWiring).injectAround(target, { handle: next });
        return function decoratorClass(message, context) {
          return instanceFor(context).handle(message as never, context);
        };
      },
    });
  };
}

/** tsyringe leaves a record of its own among the parameter types, where other containers look for a token. */
function declareInnerType(Class: object): void {
  const types: { token?: unknown }[] = Reflect.getOwnMetadata('design:paramtypes', Class) ?? [];
  const declared = types.map((type) => (type?.token === INNER ? INNER : type));
  if (types.length > 0) Reflect.defineMetadata('design:paramtypes', declared, Class);
}

/** Marks the constructor parameter of a decorator class that takes the rest of the chain. */
export function Inner(): ParameterDecorator {
  return inject(INNER);
}

/** Anything that is not a decorator class comes back as it is, for verification to judge. */
export function objectFormOf(decorator: HandlerDecorator | DecoratorClass): HandlerDecorator {
  return objectForms.get(decorator) ?? (decorator as HandlerDecorator);
}
