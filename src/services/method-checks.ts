import { ConfigurationError } from '../errors';
import type { SchemaOptions } from '../input';
import { chainOf, classOf, type Class } from '../reflection';
import { argumentBinderOf, argumentCheckOf, asGiven, type ArgumentCheck } from './arguments';
import { declarationsIn, type Key } from './declarations';
import { Invariants } from './invariants';
import type { Part } from './members';
import { describeMethod, hasContracts, type Method } from './method';
import { resultCheckOf, type ResultCheck } from './results';
import { exemptions } from './suspension';

/** What a wrapper does around the body. */
export interface MethodChecks {
  readonly checkArguments: ArgumentCheck;
  readonly checkResult: ResultCheck | undefined;
  readonly invariants: Invariants | undefined;
}

const NO_CHECKS: MethodChecks = { checkArguments: asGiven, checkResult: undefined, invariants: undefined };

/** Classes in some bus's `services`. Their contracts hold for calls that bypass the bus, as on `this`. */
export const listedServices = new WeakSet<object>();

/** The options of `@Checked` that are for the checker. */
export function schemaOptionsOf({ checked }: Method): SchemaOptions {
  const { types, async, ...options } = checked ?? {};
  return options;
}

/** Plans a wrapper's work when it is first needed: all classes are defined by then. */
export class CheckPlanner {
  /** Set once it is known that they hold for every call. It has no earlier value, so the optimizer takes it for constant. */
  declare private settled?: MethodChecks;
  private described: Method | undefined;
  private planned: MethodChecks | undefined;
  private suspended: MethodChecks | undefined;
  private readonly byClass = new WeakMap<Class, MethodChecks>();

  constructor(
    private readonly holder: object,
    private readonly key: Key,
    private readonly part?: Part,
  ) {}

  get method(): Method {
    return (this.described ??= describeMethod(this.holder, this.key, this.part));
  }

  /** The checks of a call that begins now. */
  now(self: unknown): MethodChecks {
    return exemptions.isSuspended ? this.whileSuspended() : (this.settled ?? this.for(self));
  }

  private whileSuspended(): MethodChecks {
    return (this.suspended ??= { ...NO_CHECKS, checkArguments: argumentBinderOf(this.method) });
  }

  /** Throws if nothing asks for the contract to be enforced. A subclass may, when it calls its base with `super`. */
  private for(self: unknown): MethodChecks {
    const { method } = this;
    if (method.checked) return (this.settled = this.plan());
    const Class = classOf(self ?? method.holder);
    if (!this.byClass.has(Class)) this.byClass.set(Class, this.judge(Class));
    return this.byClass.get(Class)!;
  }

  private judge(Class: Class): MethodChecks {
    const { method } = this;
    const holder = typeof method.holder === 'function' ? Class : Class.prototype;
    const isListed = chainOf(Class).some((link) => listedServices.has(link));
    if (isListed || describeMethod(holder, method.key).checked) return this.plan();
    if (hasContracts(method)) throw new ConfigurationError(unenforcedContract(method));
    if (hasCheckedPart(Class)) return NO_CHECKS;
    throw new ConfigurationError(unenforcedInvariant(Class));
  }

  private plan(): MethodChecks {
    const { method } = this;
    const options = schemaOptionsOf(method);
    const isOnInstance = typeof method.holder !== 'function';
    return (this.planned ??= {
      checkArguments: argumentCheckOf(method, options),
      checkResult: resultCheckOf(method, options),
      invariants: isOnInstance ? Invariants.of(classOf(method.holder), method.label) : undefined,
    });
  }
}

export function hasCheckedPart(Class: Class): boolean {
  return declarationsIn(Class).some(([, { checked }]) => checked);
}

export function unenforcedContract({ label, holder }: Method): string {
  return (
    `${label} has a contract that nothing enforces. ` +
    `Add @Checked() to it or to its class, or list ${classOf(holder).name} in "services".`
  );
}

export function unenforcedInvariant({ name }: Class): string {
  return `${name} has an @Invariant that nothing checks. Add @Checked() to the class, or list it in "services".`;
}
