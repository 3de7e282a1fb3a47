import type { ModuleRef, ModulesContainer } from '@nestjs/core';
import { classAndBasesOf, type Class } from '../../reflection';
import { core } from './peers';

export type Module = NonNullable<ReturnType<ModulesContainer['get']>>;

/** Nest's record of one provider or controller. */
export type Provider = NonNullable<ReturnType<Module['providers']['get']>>;

/** The providers and controllers of all modules of an app. */
export class Providers {
  readonly modules: readonly Module[];
  readonly all: readonly Provider[];
  readonly controllers: readonly Provider[];

  constructor(modules: ModulesContainer) {
    this.modules = [...modules.values()];
    this.all = this.modules.flatMap(({ providers }) => [...providers.values()]);
    this.controllers = this.modules.flatMap(({ controllers }) => [...controllers.values()]);
  }

  /** Of several, the last, as for `app.get`. A class may also be provided under a token of another name. */
  find(token: unknown): Provider | undefined {
    return (
      this.all.findLast((provider) => provider.token === token) ??
      this.all.findLast((provider) => classOf(provider) === token)
    );
  }

  /**
   * The classes that pass the test, each with its provider. Where a stand-in takes a class's place, as with
   * `overrideProvider`, the class is still known by its token.
   */
  thatAre(test: (Class: Class) => boolean): Map<Class, Provider> {
    const found = new Map<Class, Provider>();
    for (const provider of this.all.filter(({ isAlias }) => !isAlias)) {
      const Class = [classOf(provider), provider.token].find((one) => typeof one === 'function' && test(one as Class));
      if (Class) found.set(Class as Class, provider);
    }
    return found;
  }
}

/** The class of what a provider gives. That of a request-scoped factory cannot be known. */
export function classOf({ metatype, inject, instance }: Provider): Class | undefined {
  if (metatype && !inject) return metatype as Class;
  return typeof instance === 'object' && instance !== null ? Object.getPrototypeOf(instance)?.constructor : undefined;
}

/** Whether one instance serves the whole app. Ask only once Nest has built all providers: it remembers the answer. */
export function isSingleton(provider: Provider): boolean {
  return provider.isDependencyTreeStatic() && !provider.isTransient;
}

export function moduleRefOf({ host }: Provider): ModuleRef {
  return host!.getProviderByKey<ModuleRef>(core.ModuleRef as never).instance;
}

/** The names of a controller's methods, inherited ones included. */
export function methodsOf(Class: Class): string[] {
  const isMethodOf = ({ prototype }: Class, name: string): boolean =>
    name !== 'constructor' && typeof Object.getOwnPropertyDescriptor(prototype, name)!.value === 'function';
  const names = classAndBasesOf(Class).flatMap((link) =>
    Object.getOwnPropertyNames(link.prototype).filter((name) => isMethodOf(link, name)),
  );
  return [...new Set(names)];
}
