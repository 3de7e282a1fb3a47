import { isThenable } from '../../async';
import type { Dispatcher, Route } from '../../bus';
import { ConfigurationError } from '../../errors';
import { warn } from '../../options';
import { addFrame, trailClock, type Context, type Principal, type SendOptions } from '../../pipeline';
import { callFrame } from '../frames';
import type { Method } from '../method';
import type { MethodCall } from '../method-call';
import { Unawaited } from '../unawaited';
import type { Binding, Invoke } from './facade';
import type { Instances } from './instances';
import type { PromiseTally } from './method-step';

/** Runs a method's chain so that the method keeps its signature: a sync one returns or throws, an async one rejects. */
export function invokerOf(
  route: Route,
  method: Method,
  dispatcher: Dispatcher,
  instances: Instances,
  tally: PromiseTally,
): Invoke {
  const { label, isAsync } = method;
  const optionsFor = callerOptionsOf(method);
  let hasWarned = false;

  /** A method that gives `this` must not hand out the service without its decorators. */
  function outward(outcome: unknown, { instance, facade }: Binding): unknown {
    const result = Unawaited.open(outcome);
    return (instance !== undefined && result === instance) || instances.wasBuiltForAttempt(result) ? facade : result;
  }

  function acceptPromise(promise: PromiseLike<unknown>, isFromBody: boolean): void {
    if (isFromBody && hasWarned) return;
    if (isFromBody) {
      hasWarned = true;
      const text = `${label} gave a promise but is taken for sync, so decorators that wait, such as retry(), stay out of it.`;
      return warn(text, 'Make it async, or give it async: true in @Checked or in service(…).');
    }
    Promise.resolve(promise).catch((error) => warn(`${label} failed after its caller had left.`, error));
    throw new ConfigurationError(
      `${label} is sync, but a decorator made it give a promise. Make the method async, or keep the decorator out where operation.sync is true.`,
    );
  }

  return function invoke(binding, args) {
    const call = { instance: binding.instance, method: method.key, args } as MethodCall;
    const began = trailClock.now;
    const fail = (error: unknown): never => {
      addFrame(error, callFrame(method, call, error), began);
      throw error;
    };
    try {
      const from = binding.enclosing();
      const { promises } = tally;
      const result = dispatcher.run(route, from, call, optionsFor(args, from, binding.options));
      if (!isAsync && !isThenable(result)) return outward(result, binding);
      if (!isAsync) acceptPromise(result as PromiseLike<unknown>, tally.promises > promises);
      return Promise.resolve(result).then((value) => outward(value, binding), fail);
    } catch (error) {
      return isAsync ? new Promise(() => fail(error)) : fail(error);
    }
  };
}

type OptionsFor = (
  args: unknown[],
  from: Context | undefined,
  given: SendOptions | undefined,
) => SendOptions | undefined;

function callerOptionsOf({ levels }: Method): OptionsFor {
  const [caller] = levels.flatMap(({ declaration }) => declaration?.caller ?? []);
  if (!caller) return (_args, _from, given) => given;
  return (args, from, given) => {
    const argument = args[caller.position];
    if (argument === undefined || argument === null) return given;
    const named: unknown = caller.principalOf(argument as never);
    return { ...given, principal: principalFrom(named, given?.principal ?? from?.principal) };
  };
}

/** What names nobody gives a principal with no id, which is refused: the enclosing caller must not stand in for it. */
function principalFrom(named: unknown, known: Principal | undefined): Principal {
  if (typeof named === 'object' && named !== null) return named as Principal;
  const id = typeof named === 'string' || Number.isFinite(named) ? String(named) : '';
  // A bare id has no permissions, which are known if it is that of the enclosing call's caller.
  return known?.id === id ? known : { id };
}
