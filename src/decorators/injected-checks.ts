import { isThenable } from '../async';
import { ConfigurationError } from '../errors';
import type { Context, Wiring } from '../pipeline';
import { isAsyncFunction, type AbstractClass } from '../reflection';

/** A policy or a business rule, ready to be asked. */
export interface Check {
  readonly name: string;
  ask(message: unknown, context: Context): unknown;
}

type Asked = Record<string, ((message: unknown, context: Context) => unknown) | undefined>;

/** Injects classes that each judge a message through one method, and names them in `explain`. */
export function injectChecks(
  operation: Wiring,
  classes: readonly AbstractClass[],
  method: 'allows' | 'check',
): Check[] {
  const cannotWait = (name: string): string =>
    `${name}.${method} is async, but ${operation.name} is a sync method. Make the one sync, or the other async.`;
  const checks = classes.map((Class): Check => {
    const { name } = Class;
    const instanceFor = operation.inject(Class as AbstractClass<Asked>);
    const ask = (message: unknown, context: Context): unknown => {
      const instance = instanceFor(context);
      if (typeof instance[method] !== 'function') {
        throw new ConfigurationError(
          `${name}, which guards ${operation.name}, needs the method ${method}(message, context).`,
        );
      }
      const verdict = instance[method](message, context);
      if (!operation.sync || !isThenable(verdict)) return verdict;
      Promise.resolve(verdict).catch((error) => context.report(error));
      throw new ConfigurationError(cannotWait(name));
    };
    return { name, ask };
  });

  const waiting = classes.filter(({ prototype }) => isAsyncFunction(prototype[method]));
  if (operation.sync && waiting.length > 0) throw new ConfigurationError(waiting.map(({ name }) => cannotWait(name)));
  operation.explain(checks.map(({ name }) => name).join(', '));
  return checks;
}

/** Asks the checks one after another, as they may share a connection, and waits only for those that need it. */
export function runChecks(
  checks: readonly Check[],
  message: unknown,
  context: Context,
  judge: (verdict: unknown, check: Check) => void,
  proceed: () => unknown,
  start = 0,
): unknown {
  for (let index = start; index < checks.length; index++) {
    const check = checks[index]!;
    const verdict = check.ask(message, context);
    if (isThenable(verdict)) {
      return Promise.resolve(verdict).then((awaited) => {
        judge(awaited, check);
        return runChecks(checks, message, context, judge, proceed, index + 1);
      });
    }
    judge(verdict, check);
  }
  return proceed();
}
