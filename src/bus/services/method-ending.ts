import { isThenable } from '../../input/run/kinds';
import { argumentBinding, argumentChecking, checkingResult } from '../../methods/contract-layers';
import { Invariants } from '../../methods/invariants';
import { hasContracts, type Method } from '../../methods/method';
import type { MethodCall } from '../../methods/method-call';
import { callCleared } from '../../methods/suspension';
import { schemaOptionsOf } from '../../methods/terms';
import { Unawaited } from '../../methods/unawaited';
import type { Next } from '../../pipeline/decorator';
import type { Operation } from '../../pipeline/operation';
import { notingProblems } from '../noting-problems';
import type { Ending } from '../route';
import type { Instances } from './instances';

/** Who sees to a method's contracts: `validation()`, the bus on behalf of `@Checked`, or nobody. */
export type Enforcer = 'decorator' | 'mark' | 'nobody';

/** Counts the promises that the body of a sync method has given, so that one from a layer can be told from them. */
export interface PromiseTally {
  promises: number;
}

export function methodEnding(
  operation: Operation,
  method: Method,
  instances: Instances,
  enforcer: Enforcer,
  tally: PromiseTally,
  problems: string[],
): Omit<Ending, 'description'> {
  const invariants = enforcer === 'nobody' ? undefined : Invariants.of(operation.handlerClass, method.label);

  const run: Next = function service(message, context) {
    if (context.aborted) throw context.signal.reason;
    const given = message as MethodCall;
    const instance = instances.forAttempt(given.instance, context);
    const call = instance === given.instance ? given : { ...given, instance };
    const result = invariants
      ? invariants.around(instance, () => callCleared(call, method), context)
      : callCleared(call, method);
    if (method.isAsync || !isThenable(result)) return result;
    if (!(result instanceof Promise) && method.returns.length === 0) return new Unawaited(result);
    tally.promises++;
    return result;
  };

  const needsScope = instances.belongToAttempts;
  if (enforcer === 'decorator' || !hasContracts(method)) return { run, needsScope };
  const steps = notingProblems(problems, () => {
    if (enforcer === 'nobody') return { bind: argumentBinding(method) };
    const options = schemaOptionsOf(method);
    return { run: checkingResult(run, operation, options), bind: argumentChecking(method, options) };
  });
  return { run, needsScope, ...steps };
}
