import { ForbiddenError, UnauthenticatedError } from '../../errors';
import { aFunction, optionProblems } from '../../options';
import {
  neverWaiting,
  refusalFor,
  refuse,
  type HandlerDecorator,
  type Next,
  type Principal,
  type Wiring,
} from '../../pipeline';
import { injectChecks, runChecks } from '../injected-checks';
import { AllowAnonymous, Authorize, decisionFor } from './requirements';

/** Options of `authorization()`. */
export interface AuthorizationOptions {
  /** For roles or wildcards; only `true` grants. Default: the permission is in `principal.permissions`. */
  readonly hasPermission?: (principal: Principal, permission: string) => boolean;
  /** Reads the caller from the app's own request context, for a call that was given no principal. */
  readonly currentPrincipal?: () => Principal | undefined;
}

/**
 * Denies by default: every operation needs `@Authorize` or `@AllowAnonymous`.
 * Permissions are checked before the input is read, and policies once it is valid.
 */
export function authorization(options: AuthorizationOptions = {}): HandlerDecorator {
  const { hasPermission = isListed, currentPrincipal } = options ?? {};
  return {
    name: 'authorization',
    stage: 'access',
    enforces: [Authorize, AllowAnonymous],
    verify: (operations) => [
      ...optionProblems('authorization()', options, { hasPermission: aFunction, currentPrincipal: aFunction }),
      ...operations.flatMap((operation) => decisionFor(operation).problems),
    ],
    requiredBy: (operation) =>
      decisionFor(operation).open ? undefined : 'Mark it @AllowAnonymous() if anyone may run it.',
    layers: [{ stage: 'policy', wrap: askPolicies }],
    wrap(next, operation) {
      const { open, permissions } = decisionFor(operation);
      operation.explain(open ? 'open to anyone' : ['signed in', ...permissions].join(', '));
      const guarded = open ? next : requireAccess(next, permissions, hasPermission);
      const layer = currentPrincipal ? identify(guarded, currentPrincipal) : guarded;
      return layer === next ? next : neverWaiting(layer);
    },
  };
}

/** `includes` on a string would grant every permission that is a part of it. */
function isListed({ permissions }: Principal, permission: string): boolean {
  return Array.isArray(permissions) && permissions.includes(permission);
}

function identify(next: Next, currentPrincipal: () => Principal | undefined): Next {
  return function identification(message, context) {
    return next(message, context.principal ? context : context.with({ principal: currentPrincipal() }));
  };
}

function requireAccess(next: Next, permissions: readonly string[], hasPermission: typeof isListed): Next {
  return function authorization(message, context) {
    const { principal } = context;
    if (typeof principal?.id !== 'string' || principal.id === '')
      return refuse(context, () => unauthenticated(principal));
    for (const permission of permissions) {
      if (hasPermission(principal, permission) !== true)
        return refuse(context, () => new ForbiddenError(`You lack the permission ${permission}.`));
    }
    return next(message, context);
  };
}

function unauthenticated(principal: unknown): UnauthenticatedError {
  return new UnauthenticatedError(
    `You must be signed in: ${principal ? 'the principal needs an id, as text' : 'the call has no principal'}.`,
  );
}

function askPolicies(next: Next, operation: Wiring): Next {
  const { policies } = decisionFor(operation);
  if (policies.length === 0) return next;
  const checks = injectChecks(operation, policies, 'allows');
  return function policies(message, context) {
    const refuseUnlessTrue = (verdict: unknown): void => {
      if (verdict !== true) throw refusalFor(context, () => new ForbiddenError());
    };
    return runChecks(checks, message, context, refuseUnlessTrue, () => next(message, context));
  };
}
