import type { ArgumentMetadata, Paramtype } from '@nestjs/common';
import { classOf, methodsOf, type Provider } from './providers';

// The keys under which `@Body()` and its like, and `@UsePipes`, keep their arguments.
const PARAMETERS = '__routeArguments__';
const PIPES = '__pipes__';
/** By Nest's `RouteParamtypes`. The others are never piped, or hold files. */
const TYPES: Readonly<Record<string, Paramtype>> = { 3: 'body', 4: 'query', 5: 'param' };

type Declared = Record<string, { index: number; data?: string; pipes?: unknown[]; factory?: unknown }>;

/** A parameter of a controller's method, as a pipe is told of it. */
export interface RouteParameter {
  /** `Controller.method`. */
  readonly place: string;
  readonly metadata: ArgumentMetadata;
  /** All but the global ones, each as an instance or a class. */
  readonly pipes: readonly unknown[];
}

export function parametersOf(controller: Provider): RouteParameter[] {
  const Controller = classOf(controller)!;
  return methodsOf(Controller).flatMap((method) => {
    const declared: Declared = Reflect.getMetadata(PARAMETERS, Controller, method) ?? {};
    const types = Reflect.getMetadata('design:paramtypes', Controller.prototype, method);
    const shared = [Controller, Controller.prototype[method]].flatMap((on) => Reflect.getMetadata(PIPES, on) ?? []);
    return Object.entries(declared).flatMap(([key, { index, data, pipes = [], factory }]) => {
      const type = factory ? 'custom' : TYPES[key.split(':')[0]!];
      if (!type) return [];
      const metadata = { type, data, metatype: types?.[index] };
      return { place: `${Controller.name}.${method}`, metadata, pipes: [...shared, ...pipes] };
    });
  });
}
