import { addFrame, trailClock } from '../pipeline';
import { chainOf, sourceOf, type Class } from '../reflection';
import { cannotWait } from './arguments';
import { wrapMembers } from './coverage';
import { methodFrame } from './frames';
import { Invariants, construction, noteConstructed } from './invariants';
import { noteWrapped, wasWrapped } from './members';
import { CheckPlanner } from './method-checks';
import { exemptions } from './suspension';
import { copyMetadata } from './wrapper';

type Listener = (Original: Class, Replacement: Class) => void;

const listeners: Listener[] = [];
const replacements = new WeakSet<object>();

/** Lets what knows a class by its identity follow it to the class that `@Checked` puts in its place. */
export function onClassReplaced(listener: Listener): void {
  listeners.push(listener);
}

/** What the end of a constructor does, for one class that is being built. */
interface Completion {
  /** Undefined also if a checked subclass is being built, whose own constructor ends later. */
  readonly invariants: Invariants | undefined;
  /** False if a subclass that is not checked itself goes on building the object, out of sight. */
  readonly isWhole: boolean;
}

/** A subclass that checks construction, and that wraps the overrides of its own subclasses when it first meets them. */
export function checkedClassOf(Original: Class): Class {
  const completions = new WeakMap<object, Completion>();
  const plan = new CheckPlanner(Original, undefined);

  // A class that is assigned to a name takes it, and stack traces would show that in place of the original's.
  const Replacement: Class = unnamed(
    class extends (Original as new (...args: unknown[]) => object) {
      constructor(...args: unknown[]) {
        const began = trailClock.now;
        const { isSuspended } = exemptions;
        try {
          if (!completions.has(new.target)) completions.set(new.target, completionOf(new.target, Replacement));
          const valid = plan.now(Original).checkArguments(args);
          if (valid instanceof Promise) throw cannotWait(plan.method.label, undefined, valid);
          construction.depth++;
          try {
            super(...valid);
          } finally {
            construction.depth--;
          }
          const { invariants, isWhole } = completions.get(new.target)!;
          if (invariants) noteConstructed(this);
          if (isWhole && !isSuspended) invariants?.around(this, nothing);
        } catch (error) {
          // With no constructor of its own, it leaves the frame to its checked base, which knows what is sensitive.
          const forwards = replacements.has(plan.method.levels[0]?.holder as object);
          addFrame(error, forwards ? undefined : methodFrame(plan.method, undefined, args, new.target), began);
          throw error;
        }
      }
    },
  );
  standIn(Replacement, Original);
  replacements.add(Replacement);
  for (const listener of listeners) listener(Original, Replacement);
  return Replacement;
}

/** Other libraries look at a class's own members and own metadata, and find them as they were. */
function standIn(Replacement: Class, Original: Class): void {
  // An instance that a static field holds was built before the class was replaced.
  function isInstance(this: Class, value: unknown): boolean {
    return Original[Symbol.hasInstance].call(this === Replacement ? Original : this, value);
  }
  Object.defineProperties(Replacement, {
    name: { value: Original.name },
    length: { value: Original.length },
    [Symbol.hasInstance]: { value: isInstance },
  });
  copyMetadata(Original, Replacement);
  for (const key of Reflect.ownKeys(Original.prototype).filter((one) => one !== 'constructor')) {
    Object.defineProperty(Replacement.prototype, key, Object.getOwnPropertyDescriptor(Original.prototype, key)!);
    copyMetadata(Original.prototype, Replacement.prototype, key);
    if (wasWrapped(Original.prototype, key)) noteWrapped(Replacement.prototype, key);
  }
  for (const key of Object.keys(Original)) shareStaticField(Replacement, Original, key);
}

/** A copy would go stale where a static initializer has captured the original as `this`. */
function shareStaticField(Replacement: Class, Original: Class, key: string): void {
  Object.defineProperty(Replacement, key, {
    configurable: true,
    enumerable: true,
    get: () => Reflect.get(Original, key),
    set(value) {
      Reflect.set(Original, key, value, this === Replacement ? Original : this);
    },
  });
}

function unnamed(Class: Class): Class {
  return Class;
}

function nothing(): void {}

function completionOf(Built: Class, Replacement: Class): Completion {
  const chain = chainOf(Built) as Class[];
  const heirs = chain.slice(0, chain.indexOf(Replacement));
  if (heirs.some((Heir) => replacements.has(Heir))) return { invariants: undefined, isWhole: false };
  heirs.toReversed().forEach(wrapMembers);
  const goesOn = (Heir: Class): boolean => sourceOf(Heir).hasConstructor || sourceOf(Heir).hasInitializers;
  const invariants = Invariants.of(Built, 'construction');
  return { invariants, isWhole: !invariants || !heirs.some(goesOn) };
}
