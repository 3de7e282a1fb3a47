import { addFrame, trailClock } from '../pipeline';
import { cannotWait } from './arguments';
import type { Body } from './declarations';
import { methodFrame } from './frames';
import type { Visit } from './invariants';
import { noteWrapped, unwrapped, wrappers, type Member } from './members';
import type { Method } from './method';
import { CheckPlanner, type MethodChecks } from './method-checks';
import { exemptions, takeClearance } from './suspension';

/** The function that enforces a member's contract. A member that has one already keeps it. */
export function wrapperOf({ holder, key, part, descriptor }: Member): Body {
  const given = descriptor[part] as Body;
  if (wrappers.get(given)?.holder === holder) return given;
  const body = unwrapped(given);
  const plan = new CheckPlanner(holder, key, part);

  // It calls the body itself, so that a stack trace gains one frame. It makes no closure, which every call would pay for.
  // All methods share its code, so it is fast only while it is short enough for V8 to inline: run the benchmark.
  const { wrapper } = {
    wrapper(this: unknown, ...args: unknown[]): unknown {
      if (exemptions.cleared !== undefined && takeClearance(holder, key, this, args)) return body.apply(this, args);
      const began = trailClock.now;
      let visit: Visit | undefined;
      try {
        const checks = plan.now(this);
        const valid = checks.checkArguments(args) as unknown[];
        let result: unknown;
        if (valid !== args && valid instanceof Promise) {
          result = callOnceValid(valid, plan.method, checks, body, this);
        } else {
          visit = checks.invariants?.enter(this);
          // `apply` costs as much as two rules.
          if (valid.length === 1) result = body.call(this, valid[0]);
          else if (valid.length === 2) result = body.call(this, valid[0], valid[1]);
          else result = body.apply(this, valid);
          if (visit !== undefined) result = visit.leave(result);
        }
        if (checks.checkResult !== undefined) result = checks.checkResult(result);
        return typeof result === 'object' ? withTrail(result, plan.method, this, args, began) : result;
      } catch (error) {
        visit?.abandon();
        return fail(error, plan.method, this, args, began);
      }
    },
  };
  wrappers.set(wrapper, { holder, body });
  noteWrapped(holder, key);
  return disguised(wrapper, given);
}

function fail(error: unknown, method: Method, self: unknown, args: unknown[], began: number): Promise<never> {
  addFrame(error, methodFrame(method, self, args), began);
  if (method.isAsync) return Promise.reject(error);
  throw error;
}

function callOnceValid(
  valid: Promise<unknown[]>,
  method: Method,
  checks: MethodChecks,
  body: Body,
  self: unknown,
): unknown {
  if (!method.isAsync) throw cannotWait(method.label, undefined, valid);
  return valid.then((args) => {
    const call = (): unknown => body.apply(self, args);
    return checks.invariants ? checks.invariants.around(self, call) : call();
  });
}

function withTrail(result: unknown, method: Method, self: unknown, args: unknown[], began: number): unknown {
  return isBarePromise(result) && !method.leavesNoTrail ? trailing(result, method, self, args, began) : result;
}

/** A promise with members of its own, such as `cancel`, would lose them to the one that `catch` gives. */
function isBarePromise(result: unknown): result is Promise<unknown> {
  return result instanceof Promise && result.constructor === Promise && Object.keys(result).length === 0;
}

function trailing(result: Promise<unknown>, method: Method, self: unknown, args: unknown[], began: number): unknown {
  return result.catch((error: unknown) => fail(error, method, self, args, began));
}

/** Gives a stand-in the name, length, kind and properties of a function, and the metadata that libraries put on it. */
function disguised<F extends object>(standIn: F, original: object): F {
  const { prototype, arguments: _, caller, ...own } = Object.getOwnPropertyDescriptors(original);
  copyMetadata(original, standIn);
  return Object.setPrototypeOf(Object.defineProperties(standIn, own), Object.getPrototypeOf(original));
}

export function copyMetadata(from: object, to: object, key?: string | symbol): void {
  for (const name of Reflect.getOwnMetadataKeys(from, key!)) {
    Reflect.defineMetadata(name, Reflect.getOwnMetadata(name, from, key!), to, key!);
  }
}

/** Puts a member's wrapper on its holder, over an inherited member too. */
export function install(member: Member): void {
  const { holder, key, part } = member;
  const descriptor = Object.getOwnPropertyDescriptor(holder, key) ?? member.descriptor;
  Reflect.defineProperty(holder, key, { ...descriptor, [part]: wrapperOf({ ...member, descriptor }) });
}
