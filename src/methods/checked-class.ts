import type { Class } from '../input';
import { sourceOf } from '../input/metadata/class-source';
import { cannotWait } from './arguments';
import { wrapMembers } from './coverage';
import { chainOf } from './declarations';
import { methodFrame } from './frames';
import { Invariants, construction, noteConstructed } from './invariants';
import { describeMethod } from './method';
import { exemptions } from './suspension';
import { TermsOfMethod } from './terms';
import { addFrame, trailClock } from './trail';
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
  /** False if a checked subclass is being built, whose own constructor ends later. */
  readonly isLast: boolean;
  readonly invariants: Invariants | undefined;
}

/** A subclass that checks construction, and that wraps the overrides of its own subclasses when it first meets them. */
export function checkedClassOf(Original: Class): Class {
  const completions = new WeakMap<object, Completion>();
  let plan: TermsOfMethod | undefined;

  const Replacement = class extends (Original as new (...args: unknown[]) => object) {
    constructor(...args: unknown[]) {
      plan ??= new TermsOfMethod(describeMethod(Original, undefined));
      const began = trailClock.now;
      const { isSuspended } = exemptions;
      try {
        if (!completions.has(new.target)) completions.set(new.target, completionOf(new.target, Replacement));
        const terms = isSuspended ? plan.whileSuspended() : (plan.settled ?? plan.for(Original));
        const valid = terms.checkArguments(args);
        if (valid instanceof Promise) throw cannotWait(plan.method.label, undefined, valid);
        construction.depth++;
        try {
          super(...valid);
        } finally {
          construction.depth--;
        }
        const { isLast, invariants } = completions.get(new.target)!;
        if (isLast) noteConstructed(this);
        if (!isSuspended) invariants?.around(this, nothing);
      } catch (error) {
        addFrame(error, methodFrame(plan.method, undefined, args, new.target), began);
        throw error;
      }
    }
  };
  Object.defineProperties(Replacement, { name: { value: Original.name }, length: { value: Original.length } });
  copyMetadata(Original, Replacement);
  replacements.add(Replacement);
  for (const listener of listeners) listener(Original, Replacement);
  return Replacement;
}

function nothing(): void {}

function completionOf(Built: Class, Replacement: Class): Completion {
  const chain = chainOf(Built) as Class[];
  const heirs = chain.slice(0, chain.indexOf(Replacement));
  if (heirs.some((Heir) => replacements.has(Heir))) return { isLast: false, invariants: undefined };
  if (heirs.length > 0) wrapMembers(Built);
  const invariants = Invariants.of(Built, 'construction');
  // A subclass that is not checked itself goes on building the object, out of sight.
  const goesOn = (Heir: Class): boolean => sourceOf(Heir).hasConstructor || sourceOf(Heir).hasInitializers;
  return { isLast: true, invariants: invariants && heirs.some(goesOn) ? undefined : invariants };
}
