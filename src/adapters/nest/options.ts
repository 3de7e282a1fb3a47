import { ROUTES_CHECKS, type RoutesOptions } from '../../http';
import { aBoolean, optionProblems } from '../../options';
import type { DecoratorClass, HandlerDecorator } from '../../pipeline';

/** How the handlers of @nestjs/cqrs are taken in. */
export interface CqrsOptions {
  /**
   * Who may run a handler of @nestjs/cqrs that has neither `@Authorize` nor `@AllowAnonymous`.
   * By default such a handler is a problem at bootstrap, if there is `authorization()`.
   */
  readonly unmarked?: 'anyone' | 'signedIn';
}

/** Options of `PipelineModule`. `authenticate` runs after the guards, once, when a request first sends something. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- The platform's request, with what guards have put on it.
export interface PipelineModuleOptions<Request = any> extends Pick<
  RoutesOptions<Request>,
  'authenticate' | 'challenge' | 'onError'
> {
  /** As in `createBus`. A `@Decorates` class must also be among the providers of a module. */
  readonly decorators?: readonly (HandlerDecorator | DecoratorClass)[];
  /** Runs `CommandBus.execute` and `QueryBus.execute` of @nestjs/cqrs through the decorators. Default: false. */
  readonly cqrs?: boolean | CqrsOptions;
  /** Makes each `@Handles` class that is loaded, but that no module provides, a problem at bootstrap. Default: false. */
  readonly requireAllHandlers?: boolean;
}

export const OPTIONS = Symbol('PipelineModuleOptions');

export function problemsWith(options: PipelineModuleOptions): string[] {
  const { authenticate, challenge, onError } = ROUTES_CHECKS;
  const problems = optionProblems('PipelineModule', options, {
    decorators: ['an array', Array.isArray],
    cqrs: ['true, false or an object', (value) => typeof value === 'boolean' || typeof value === 'object'],
    requireAllHandlers: aBoolean,
    authenticate,
    challenge,
    onError,
  });
  if (typeof options?.cqrs !== 'object') return problems;
  return problems.concat(
    optionProblems('The "cqrs" of PipelineModule', options.cqrs, {
      unmarked: ["'anyone' or 'signedIn'", (value) => value === 'anyone' || value === 'signedIn'],
    }),
  );
}
