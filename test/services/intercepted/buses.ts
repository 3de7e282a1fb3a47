import * as cqs from 'cqs-pipeline';
import { container } from 'tsyringe';

export const ann = { id: 'ann', permissions: ['items:write'] };

export const fourDecorators = () => [
  cqs.retry({ delayMs: 0 }),
  cqs.validation(),
  cqs.authorization(),
  cqs.exceptionHandling(),
];

/** A bus on a container of its own. */
export function busWith(services, decorators: any[] = [], more = {}) {
  return cqs.createBus({ services, decorators, container: container.createChildContainer(), ...more });
}

/** A decorator that notes each call's operation and caller. */
export function noting(log) {
  return cqs.hooks({
    name: 'noting',
    onEntry: (_, { operation, principal }) => log.push(`${operation.name} as ${principal?.id}`),
  });
}
