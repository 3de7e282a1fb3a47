import type { MarkDecorator } from '../../pipeline';
import type { AbstractClass, Class } from '../../reflection';
import type { ValueRule } from '../declarations';

/** What would be written on one method. */
export interface MethodSettings<Args extends readonly unknown[] = readonly unknown[]> {
  /** Such as `Authorize('items:write')` or `Returns(IsInt())`. */
  readonly marks?: readonly MarkDecorator[];
  /** A list for each parameter, by position: rules or a class, as in `@Arg`, and `Caller()` or `Sensitive()`. */
  readonly args?: { readonly [Position in keyof Args]?: readonly (ValueRule | ParameterDecorator)[] };
  /** Says that the method gives a promise although it is not `async`. */
  readonly async?: boolean;
}

/** Marks and contracts for a class that cannot be edited. They add to those that it has, for this bus only. */
export interface ServiceSettings<S> {
  /** What would be written on the class. */
  readonly marks?: readonly MarkDecorator[];
  readonly methods?: {
    readonly [K in keyof S as S[K] extends (...args: never[]) => unknown ? K : never]?: S[K] extends (
      ...args: infer Args
    ) => unknown
      ? MethodSettings<Args>
      : never;
  };
}

/** A class that may be abstract, where the container says what implements it. */
export type ServiceClass<S = object> = AbstractClass<S>;

/** What `service` gives, for the list `services`. */
export class ServiceEntry {
  /** @internal */
  constructor(
    /** @internal */
    readonly Class: Class,
    /** @internal */
    readonly settings: ServiceSettings<Record<string | symbol, () => unknown>>,
  ) {}

  declare private readonly isServiceEntry: true;
}

/** An entry of `services` that brings its own marks and contracts. The class itself is not changed. */
export function service<S extends object>(Class: ServiceClass<S>, settings: ServiceSettings<NoInfer<S>>): ServiceEntry {
  return new ServiceEntry(Class as unknown as Class, settings as ServiceEntry['settings']);
}
