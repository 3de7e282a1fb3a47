import { brokenContract } from '../errors';
import type { Context } from '../pipeline';
import type { Class } from '../reflection';
import { declarationsIn, type Body } from './declarations';

/** What is known of an object that has invariants. */
interface Standing {
  openCalls: number;
  isConstructed: boolean;
}

const standings = new WeakMap<object, Standing>();

/** How many checked constructors are running. An object has no identity to go by until its own has ended. */
export const construction = { depth: 0 };

function standingOf(object: object): Standing {
  let standing = standings.get(object);
  if (!standing) standings.set(object, (standing = { openCalls: 0, isConstructed: false }));
  return standing;
}

export function noteConstructed(object: object): void {
  standingOf(object).isConstructed = true;
}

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

  /** Undefined for a method that is called apart from its object. */
  enter(self: unknown, context?: Context): Visit | undefined {
    return typeof self === 'object' && self !== null ? new Visit(this, self, context) : undefined;
  }

  /** Runs a whole call. */
  around(self: unknown, body: () => unknown, context?: Context): unknown {
    const visit = this.enter(self, context);
    try {
      return visit ? visit.leave(body()) : body();
    } catch (error) {
      visit?.abandon();
      throw error;
    }
  }

  require(object: object, context?: Context): void {
    for (const key of this.keys) {
      let verdict: unknown;
      let cause: unknown;
      try {
        verdict = (object as Record<string | symbol, Body>)[key]!();
      } catch (error) {
        [verdict, cause] = [false, error];
      }
      if (verdict === true) continue;
      const remedy = verdict === false ? '' : ' It must return true or false.';
      throw brokenContract(
        `The invariant ${object.constructor.name}.${String(key)} does not hold after ${this.occasion}.${remedy}`,
        { cause, correlationId: context?.correlationId },
      );
    }
  }
}

/** One checked call on an object. It ends with `leave`, or with `abandon` if it fails. */
export class Visit {
  private readonly standing: Standing;
  private isOpen = true;

  constructor(
    private readonly invariants: Invariants,
    private readonly object: object,
    private readonly context: Context | undefined,
  ) {
    this.standing = standingOf(object);
    this.standing.openCalls++;
  }

  abandon(): void {
    if (this.isOpen) this.standing.openCalls--;
    this.isOpen = false;
  }

  /** Checks once the result has come, unless another call is still under way. */
  leave(result: unknown): unknown {
    if (result instanceof Promise) return this.leaveAfter(result);
    const { openCalls, isConstructed } = this.standing;
    // The call stays open meanwhile, as an invariant may use checked members.
    if (openCalls === 1 && (isConstructed || construction.depth === 0))
      this.invariants.require(this.object, this.context);
    this.abandon();
    return result;
  }

  private async leaveAfter(result: Promise<unknown>): Promise<unknown> {
    try {
      return this.leave(await result);
    } finally {
      this.abandon();
    }
  }
}
