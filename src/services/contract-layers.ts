import type { SchemaOptions, ValueContract } from '../input';
import { labelOf, type Next, type Operation } from '../pipeline';
import { argumentBinderOf, argumentCheckOf, asGiven, cannotWait, contractOf } from './arguments';
import { declarationsOfHandler } from './declarations';
import { describeMethod, methodOf, type Method } from './method';
import type { MethodCall } from './method-call';
import { resultCheckOf } from './results';
import { mergeRules } from './value-rules';

/** Plans the layer that checks the arguments of a service's method, and hands on a call with the bound ones. */
export function argumentChecking(method: Method, options: SchemaOptions): (next: Next) => Next {
  const check = argumentCheckOf(method, options);
  if (check === asGiven) return (next) => next;
  return (next) =>
    function parameterContracts(message, context) {
      const call = message as MethodCall;
      const valid = check(call.args as unknown[], context);
      if (!(valid instanceof Promise)) return next(withArguments(call, valid), context);
      if (!method.isAsync) throw cannotWait(method.label, undefined, valid);
      return valid.then((args) => next(withArguments(call, args), context));
    };
}

/** Plans the layer that turns plain arguments into instances where no rule is to run. */
export function argumentBinding(method: Method): (next: Next) => Next {
  const bind = argumentBinderOf(method);
  return (next) =>
    function bound(message, context) {
      const call = message as MethodCall;
      return next(withArguments(call, bind(call.args as unknown[])), context);
    };
}

function withArguments(call: MethodCall, args: unknown[]): MethodCall {
  return args === call.args ? call : { instance: call.instance, method: call.method, args };
}

/** Checks the result of a service's method or of a handler. */
export function checkingResult(next: Next, operation: Operation, options: SchemaOptions): Next {
  const contract = { label: labelOf(operation), returns: returnsOf(operation), isAsync: !operation.sync };
  const check = resultCheckOf(contract, options);
  if (!check) return next;
  return function resultContract(message, context) {
    return check(next(message, context), context);
  };
}

/** The `@Returns` that are the bus's to enforce. A handler that is `@Checked` sees to its own. */
export function returnsOf(operation: Operation): Method['returns'] {
  const { handlerClass, messageClass } = operation;
  if (!messageClass) return methodOf(operation)!.returns;
  const all = returnsOfHandler(operation);
  if (all.length === 0) return all;
  const handle = describeMethod(handlerClass.prototype, 'handle');
  return handle.checked ? all.filter((rules) => !handle.returns.includes(rules)) : all;
}

/** What the `@Returns` of a message and its handler say of the result, whoever enforces them. */
export function resultContractOf(operation: Operation, groups?: readonly string[]): ValueContract | undefined {
  const all = returnsOfHandler(operation);
  return all.length === 0 ? undefined : { name: 'result', ...contractOf(mergeRules(all, groups)) };
}

function returnsOfHandler({ handlerClass, messageClass }: Operation): Method['returns'] {
  return declarationsOfHandler(handlerClass, messageClass!).flatMap(({ returns }) => (returns ? [returns] : []));
}
