import type { ExecutionContext } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { Class } from '../../../reflection';

// The keys under which `@UseFilters` and `@Catch` keep their arguments.
const FILTERS = '__exceptionFilters__';
const CAUGHT = '__filterCatchExceptions__';

/** Whether the filter that Nest will choose for the error is one for every error. The last that fits is chosen. */
export function isLeftToCatchAll(error: Error, host: ExecutionContext, config: ApplicationConfig): boolean {
  const filters: object[] = [
    ...config.getGlobalFilters(),
    ...config.getGlobalRequestFilters().flatMap(({ metatype }) => metatype ?? []),
    ...[host.getClass(), host.getHandler()].flatMap((place) => Reflect.getMetadata(FILTERS, place) ?? []),
  ];
  const fitting = filters.map((filter) => caughtBy(filter).filter((Caught) => error instanceof Caught));
  return fitting.findLast((classes) => classes.length > 0)!.every((Caught) => Caught === Error);
}

function caughtBy(filter: object): Class[] {
  const classes: Class[] =
    Reflect.getMetadata(CAUGHT, typeof filter === 'function' ? filter : filter.constructor) ?? [];
  return classes.length > 0 ? classes : [Error];
}
