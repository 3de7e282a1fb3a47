import { isThenable } from '../../async';
import type { LastStep } from '../../bus';
import { notingProblems } from '../../options';
import type { Next, Operation } from '../../pipeline';
import { argumentBinding, argumentChecking, checkingResult } from '../contract-layers';
import { Invariants } from '../invariants';
import { hasContracts, type Method } from '../method';
import type { MethodCall } from '../method-call';
import { schemaOptionsOf } from '../method-checks';
import { callCleared } from '../suspension';
import { Unawaited } from '../unawaited';
import type { Instances } from './instances';

/** Who sees to a method's contracts: `validation()`, the bus on behalf of `@Checked`, or nobody. */
export type Enforcer = 'decorator' | 'mark' | 'nobody';

/** Counts the promises that the body of a sync method has given, so that one from a layer can be told from them. */
export interface PromiseTally {
  promises: number;
}

export function methodStep(
  operation: Operation,
  method: Method,
  instances: Instances,
  enforcer: Enforcer,
  tally: PromiseTally,
  problems: string[],
): Omit<LastStep, 'description'> {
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
