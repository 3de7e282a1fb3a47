import { binderOf, hasRules } from '../input';
import { notingProblems } from '../options';
import {
  bindsLast,
  labelOf,
  type Context,
  type HandlerDecorator,
  type Link,
  type Next,
  type Operation,
} from '../pipeline';
import type { Class } from '../reflection';

/** Sees to it that a handler gets an instance of its message, and that its property rules are checked. */
export class MessageBinding {
  private fallback: ((message: unknown, context: Context) => unknown) | undefined;

  /** `binders` are the decorators that say they bind, and that nothing keeps out of this chain. */
  constructor(
    private readonly operation: Operation,
    private readonly binders: readonly HandlerDecorator[],
    private readonly problems: string[],
  ) {}

  /** The step in front of the `policy` stage. Whether a binder stays out is known only later, as it is further out. */
  step(next: Next): Next {
    return (message, context) => next(this.fallback ? this.fallback(message, context) : message, context);
  }

  /** Judges the finished chain, and makes the step bind if no decorator does. */
  complete(links: readonly Link[]): void {
    const { operation, binders, problems } = this;
    const Message = operation.messageClass!;
    const active = binders.filter(({ name }) => links.some((link) => link.active && link.decorator === name));
    problems.push(...rivalriesOf(active, operation));
    if (active.length > 0) return;
    if (binders.length > 0 && hasRules(Message)) {
      problems.push(
        `${labelOf(operation)} has property rules that nothing checks, as ${binders.map(({ name }) => name).join(' and ')} ` +
          'stays out of its chain. Add validation() to "decorators".',
      );
    }
    this.fallback = notingProblems(problems, () => bindingTo(Message));
  }
}

function bindingTo(Message: Class): (message: unknown, context: Context) => unknown {
  const bind = binderOf(Message);
  const prototype: object = Message.prototype;
  // `instanceof` would look two properties up on a class that differs from route to route, which is slow.
  return (message, context) =>
    Object.prototype.isPrototypeOf.call(prototype, message as object) ? message : bind(message, context);
}

/** The inner of two binders gets what the outer made, so their order must not be left to the list. */
function rivalriesOf(binders: readonly HandlerDecorator[], operation: Operation): string[] {
  const own = binders.filter((binder) => !bindsLast(binder));
  const names = (one: HandlerDecorator, other: HandlerDecorator): boolean =>
    [...(one.inside ?? []), ...(one.outside ?? [])].includes(other.name);
  return own.flatMap((one, index) =>
    own
      .slice(index + 1)
      .filter((other) => (one.stage ?? 'app') === (other.stage ?? 'app') && !names(one, other) && !names(other, one))
      .map(
        (other) =>
          `The decorators ${one.name} and ${other.name} both bind ${labelOf(operation)}. ` +
          `Keep one out of that chain, or give ${other.name} inside: ['${one.name}'] to check what ${one.name} made.`,
      ),
  );
}
