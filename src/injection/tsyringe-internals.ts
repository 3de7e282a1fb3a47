// Everything that this library assumes of tsyringe's private parts is here, and `verifyInternals` checks it.
import {
  Lifecycle,
  container,
  delay,
  inject,
  injectable,
  type DependencyContainer,
  type InjectionToken,
} from 'tsyringe';
import { typeInfo } from 'tsyringe/dist/cjs/dependency-container.js';
import { ConfigurationError } from '../errors';
import type { Class } from '../reflection';

export type Token = InjectionToken<unknown>;

export interface Registration {
  readonly provider: {
    readonly useClass?: Class | Delayed;
    readonly useValue?: unknown;
    readonly useToken?: Token;
    readonly useFactory?: (container: DependencyContainer) => unknown;
  };
  readonly options: { readonly lifecycle: Lifecycle };
  instance?: unknown;
}

/** What `@inject` and its kin record for a parameter. */
export interface ParameterRequest {
  readonly token: Token;
  readonly multiple?: boolean;
  readonly isOptional?: boolean;
  readonly transform?: Token;
  readonly transformArgs?: unknown[];
}

/** What `delay(() => Class)` gives. */
export interface Delayed {
  wrap(): Class;
  createProxy(create: () => unknown): unknown;
}

interface Internals {
  parent?: DependencyContainer;
  _registry: { entries(): Iterable<[Token, Registration[]]>; getAll(token: Token): Registration[] };
  disposables: Set<unknown>;
  interceptors: Record<'preResolution' | 'postResolution', { has(token: Token): boolean }>;
  executePreResolutionInterceptor(token: Token, type: 'Single' | 'All'): void;
  executePostResolutionInterceptor(token: Token, result: unknown, type: 'Single' | 'All'): void;
}

const internalsOf = (of: DependencyContainer): Internals => of as unknown as Internals;
const DelayedClass = delay(() => Object).constructor;

export function isDelayed(token: unknown): token is Delayed {
  return token instanceof DelayedClass;
}

/** A container and its ancestors, nearest first. */
export function ancestryOf(of: DependencyContainer): DependencyContainer[] {
  const { parent } = internalsOf(of);
  return parent ? [of, ...ancestryOf(parent)] : [of];
}

/** A container's own registrations for a token; the last one wins. */
export function ownRegistrations(of: DependencyContainer, token: Token): Registration[] {
  return internalsOf(of)._registry.getAll(token);
}

export function allOwnRegistrations(of: DependencyContainer): [Token, Registration[]][] {
  return [...internalsOf(of)._registry.entries()];
}

/** Makes `container.dispose()` dispose an instance, as if the container had built it. */
export function adopt(owner: DependencyContainer, instance: unknown): void {
  internalsOf(owner).disposables.add(instance);
}

/** A container with no parent and no registrations. */
export function emptyContainer(): DependencyContainer {
  return new (container.constructor as new () => DependencyContainer)();
}

/** `registerInstance` mistakes undefined and null for classes. */
export function registerValue(into: DependencyContainer, token: Token, value: unknown): void {
  ownRegistrations(into, token).push({ provider: { useValue: value }, options: { lifecycle: Lifecycle.Transient } });
}

/** Runs the `beforeResolution` and `afterResolution` callbacks that the token has by now. */
export function withInterceptors<A>(
  of: DependencyContainer,
  token: Token,
  type: 'Single' | 'All',
  make: (argument: A) => unknown,
): (argument: A) => unknown {
  const internals = internalsOf(of);
  const { preResolution, postResolution } = internals.interceptors;
  if (!preResolution.has(token) && !postResolution.has(token)) return make;
  return (argument) => {
    internals.executePreResolutionInterceptor(token, type);
    const result = make(argument);
    internals.executePostResolutionInterceptor(token, result, type);
    return result;
  };
}

/** By position. A hole is a parameter without `@inject`. */
export function parameterRequestsOf(Class: object): Record<number, ParameterRequest | undefined> | undefined {
  return Reflect.getOwnMetadata('injectionTokens', Class);
}

/** Always false where a bundler has made a second copy of tsyringe, so it may only excuse a class, never accuse it. */
export function isMarkedInjectable(Class: object): boolean {
  return typeInfo.has(Class);
}

let verified = false;

export function verifyInternals(): void {
  if (verified) return;
  try {
    class Probe {}
    inject('probe')(Probe, undefined, 0);
    injectable()(Probe);
    const parent = emptyContainer().register('probe', { useValue: 1 }).registerSingleton(Probe);
    const instance = parent.resolve(Probe);
    const [registration] = ownRegistrations(parent, Probe);
    adopt(parent, instance);
    withInterceptors(parent, Probe, 'Single', () => instance);
    verified =
      ancestryOf(parent.createChildContainer())[1] === parent &&
      registration?.instance === instance &&
      registration.provider.useClass === Probe &&
      registration.options.lifecycle === Lifecycle.Singleton &&
      parameterRequestsOf(Probe)?.[0]?.token === 'probe' &&
      (delay(() => Probe) as unknown as Delayed).wrap() === Probe;
  } catch {
    // The message below says all that a user can act on.
  }
  if (!verified) throw new ConfigurationError('This version of tsyringe is not supported. Install tsyringe@^4.10.0.');
}
