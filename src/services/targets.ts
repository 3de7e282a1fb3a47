import { framesOf, targetOf, withTarget, type Operation } from '../pipeline';
import { plainCopyOf } from '../values';
import { argumentChecking, checkingResult, returnsOf } from './contract-layers';
import { hasInvariants } from './coverage';
import { declarationsOfHandler } from './declarations';
import { callFrame } from './frames';
import { hasContracts, parametersAt, tieToMethod, type Method } from './method';
import type { MethodCall } from './method-call';
import { schemaOptionsOf } from './method-checks';
import { redactedFor } from './redaction';
import { isClassRule } from './value-rules';

/** The operation of a service's method, with the method as its target. */
export function leadingToMethod(operation: Operation, method: Method): Operation {
  return withTarget(tieToMethod(operation, method), {
    schemaOptions: schemaOptionsOf(method),
    whyUnchecked: method.rules.size === 0 ? 'no parameter has a contract' : undefined,
    // `@Checked` needs no decorator.
    hasContracts: () => !method.checked && (hasContracts(method) || hasInvariants(operation.handlerClass)),
    copyInput: (call) => withBoundArgumentsCopied(call as MethodCall, method),
    checkInput: (next, options) => argumentChecking(method, options)(next),
    checkResult: (next, options) => checkingResult(next, operation, options),
    redact: (call) => redactedFor(method, (call as MethodCall).args),
    frameFor: (call, _context, origin) => callFrame(method, call as MethodCall, origin),
  });
}

/** A handler's operation, with what `@Returns` and `@NoTrail` say of it. */
export function withHandlerContracts(operation: Operation): Operation {
  const plain = targetOf(operation);
  const declarations = declarationsOfHandler(operation.handlerClass, operation.messageClass!);
  const leavesNoTrail = declarations.some((declaration) => declaration.leavesNoTrail);
  return withTarget(operation, {
    ...plain,
    hasContracts: () => returnsOf(operation).length > 0,
    checkResult: (next, options) => checkingResult(next, operation, options),
    frameFor(message, context, origin) {
      const last = framesOf(origin).at(-1);
      const isCheckedHandle = last?.method === 'handle' && last.instance === context.call.handler && !last.message;
      return leavesNoTrail || isCheckedHandle ? undefined : plain.frameFor(message, context, origin);
    },
  });
}

/** Only an argument that is bound to a class reaches the body as a copy. The body may mean to change any other. */
function withBoundArgumentsCopied(call: MethodCall, method: Method): MethodCall {
  const last = Math.max(...method.rules.keys());
  const isRest = method.levels.some((level) => parametersAt(level)?.[last]?.isRest);
  const isBound = (position: number): boolean =>
    method.rules.get(isRest ? Math.min(position, last) : position)?.some((rules) => rules.some(isClassRule)) ?? false;
  return {
    ...call,
    args: call.args.map((argument, position) => (isBound(position) ? plainCopyOf(argument) : argument)),
  };
}
