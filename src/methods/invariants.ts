import type { Class } from '../input';
import type { Context } from '../pipeline/context';
import { brokenContract } from './broken-contract';
import { declarationsIn, type Body } from './declarations';

/** How many checked calls are under way on each object that has invariants. */
const visits = new WeakMap<object, { open: number }>();
const constructed = new WeakSet<object>();

/** How many checked constructors are running. An object has no identity to go by until its own has ended. */
export const construction = { depth: 0 };

/** The invariants of one class. */
export class Invariants {
  private constructor(
    private readonly keys: readonly (string | symbol)[],
    private readonly occasion: string,
  ) {}

  /** Undefined if the class has none. `occasion` names what they are checked after. */
  static of(Class: Class, occasion: string): Invariants | undefined {
    const keys = declarationsIn(Class).flatMap(([key, { isInvariant }]) => (isInvariant ? [key!] : []));
    return keys.length > 0 ? new Invariants([...new Set(keys)], occasion) : undefined;
  }

  /** Starts a call on the object. It must be ended with `leave`, or with `abandon` if the body throws. */
  enter(object: object): void {
    const visit = visits.get(object);
    if (visit) visit.open++;
    else visits.set(object, { open: 1 });
  }

  abandon(object: object): void {
    visits.get(object)!.open--;
  }

  /** Checks once the result has come, unless another call is still under way. */
  leave(object: object, result: unknown, context?: Context): unknown {
    if (result instanceof Promise) {
      return result.then(
        (value) => this.leave(object, value, context),
        (error: unknown) => {
          this.abandon(object);
          throw error;
        },
      );
    }
    try {
      // The call stays open meanwhile, as an invariant may use checked members.
      const isWhole = construction.depth === 0 || constructed.has(object);
      if (isWhole && visits.get(object)!.open === 1) for (const key of this.keys) this.require(object, key, context);
    } finally {
      this.abandon(object);
    }
    return result;
  }

  /** Runs a whole call. */
  around(object: object, body: () => unknown, context?: Context): unknown {
    let result: unknown;
    this.enter(object);
    try {
      result = body();
    } catch (error) {
      this.abandon(object);
      throw error;
    }
    return this.leave(object, result, context);
  }

  private require(object: object, key: string | symbol, context: Context | undefined): void {
    let verdict: unknown;
    let cause: unknown;
    try {
      verdict = (Reflect.get(object, key) as Body).call(object);
    } catch (error) {
      [verdict, cause] = [false, error];
    }
    if (verdict === true) return;
    const remedy = verdict === false ? '' : ' It must return true or false.';
    throw brokenContract(
      `The invariant ${object.constructor.name}.${String(key)} does not hold after ${this.occasion}.${remedy}`,
      { cause, correlationId: context?.correlationId },
    );
  }
}

export function noteConstructed(object: object): void {
  constructed.add(object);
}
