import { inspect } from 'node:util';
import { hiddenField, type Class } from '../reflection';

/** One call that an error passed out of. Its fields are the real objects; only its printed forms hide what is sensitive. */
export interface CallFrame {
  readonly class: Class;
  /** `handle` for a handler, and `constructor` for a constructor. */
  readonly method: string | symbol;
  /** The class for a static method. Undefined for a constructor, and for a handler that was not entered. */
  readonly instance: unknown;
  /** As the caller gave them. */
  readonly args: readonly unknown[];
  /** One line of bounded length, such as `Items.rename("a1", "[hidden]")`. */
  toString(): string;
  /** Names, and a bounded copy of the arguments. The instance is left out: it may hold the app's secrets. */
  toJSON(): { class: string; method: string; args: unknown[] };
}

const MAX_FRAMES = 50;
const MAX_LINE = 1000;
const MAX_CAUSES = 10;

/** A frame as it is recorded. Most trails are never read, so this costs next to nothing. */
export interface Frame extends Pick<CallFrame, 'method' | 'instance' | 'args'> {
  readonly Class: Class;
  redact(): unknown[];
  /** Set in an operation's frame, so that one which is there already is known. */
  readonly message?: { readonly value: unknown };
}

class PrintableFrame implements CallFrame {
  readonly class: Class;
  readonly method: string | symbol;
  declare readonly instance: unknown;
  declare readonly args: readonly unknown[];
  readonly #redact: () => unknown[];

  constructor({ Class, method, instance, args, redact }: Frame) {
    this.class = Class;
    this.method = method;
    this.#redact = redact;
    // A reporter that walks objects by itself must not come upon the real values.
    Object.defineProperties(this, { instance: { value: instance }, args: { value: args } });
  }

  toJSON(): ReturnType<CallFrame['toJSON']> {
    return { class: this.class.name, method: String(this.method), args: this.#redact() };
  }

  toString(): string {
    const { class: name, method, args } = this.toJSON();
    const list = args.map((argument) => JSON.stringify(argument) ?? 'undefined').join(', ');
    return `${name}.${method}(${list.length > MAX_LINE ? `${list.slice(0, MAX_LINE)}…` : list})`;
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

/** Ticks whenever an error starts a trail. A call reads it as it begins, which is all that the trail costs it. */
export const trailClock = { now: 0 };

const trails = hiddenField<{ readonly frames: Frame[]; readonly since: number } | undefined>();

/**
 * The checked methods, service methods and handlers that an error has passed out of, innermost first and at most 50.
 * An error continues the trail of its `cause`. A thrown value that is no object has none.
 * As text, the trail has one line for each frame.
 */
export function callTrail(error: unknown): readonly CallFrame[] {
  const frames = framesOf(error).map((frame) => new PrintableFrame(frame));
  return Object.defineProperty(frames, 'toString', { value: () => frames.join('\n') });
}

export function framesOf(error: unknown): readonly Frame[] {
  for (let step = 0; step < MAX_CAUSES && typeof error === 'object' && error !== null; step++) {
    const trail = trails.get(error);
    if (trail) return trail.frames;
    error = Object.getOwnPropertyDescriptor(error, 'cause')?.value;
  }
  return [];
}

/** `origin` is the error that this one stands in for, if it is a new one. */
export function addFrame(error: unknown, frame: Frame | undefined, began: number, origin = error): void {
  if (typeof error !== 'object' || error === null) return;
  let trail = trails.get(error);
  // An error object that is thrown again by a later call must not show that call the arguments of the first.
  if (!trail || began >= trail.since) {
    if (trail) trails.set(error, undefined);
    trails.set(error, (trail = { frames: [...framesOf(origin)], since: ++trailClock.now }));
  }
  if (frame && trail.frames.length < MAX_FRAMES) trail.frames.push(frame);
}
