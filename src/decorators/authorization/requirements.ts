import { inspect } from 'node:util';
import { asGuard, defineMark, labelOf, type Context, type Mark, type Operation, type PlacedMark } from '../../pipeline';
import type { AbstractClass } from '../../reflection';

/** An injectable check on a valid message, such as ownership. It runs outside the transaction. */
export interface Policy<M = unknown> {
  /** Only `true` allows. The context always has a principal. */
  allows(message: Readonly<M>, context: Context): boolean | PromiseLike<boolean>;
}

/** A permission, or a policy's class. */
export type Requirement = string | AbstractClass<Policy<never>>;

/** Wants a principal who has all these permissions and whom all these policies allow. Several marks add up. */
export const Authorize: Mark<readonly Requirement[], Requirement[]> = asGuard(
  defineMark('Authorize', (...requirements: Requirement[]) => requirements, { enforcedBy: 'authorization()' }),
);

/** Lets anyone run the operation, signed in or not. */
export const AllowAnonymous: Mark<true, []> = defineMark('AllowAnonymous', (): true => true, { needsDecorator: false });

export interface Decision {
  /** True if there is nothing to check. */
  readonly open: boolean;
  readonly permissions: readonly string[];
  readonly policies: readonly AbstractClass<Policy>[];
  readonly problems: readonly string[];
}

const onMethod = ({ level }: PlacedMark): boolean => level === 'method';

export function decisionFor(operation: Operation): Decision {
  let guards = operation.marks(Authorize);
  let openings = operation.marks(AllowAnonymous);
  // A method's own mark overrides the opposite mark of its class.
  if (openings.some(onMethod)) guards = guards.filter(onMethod);
  else if (guards.some(onMethod)) openings = [];

  const problems = guards.flatMap(({ value, place }) =>
    value
      .filter((requirement) => !isPermission(requirement) && !isPolicy(requirement))
      .map(
        (flawed) =>
          `@Authorize on ${place} has ${inspect(flawed)}. Give a permission, or a class with an allows method.`,
      ),
  );
  if (guards[0] && openings[0]) {
    problems.push(`@AllowAnonymous on ${openings[0].place} contradicts @Authorize on ${guards[0].place}. Remove one.`);
  }
  // An event runs as its publisher, who has been authorized.
  const open = guards.length === 0 && (openings.length > 0 || operation.kind === 'event');
  if (guards.length === 0 && !open) {
    problems.push(`${labelOf(operation)} has no authorization decision. Add @Authorize(…) or @AllowAnonymous().`);
  }

  const requirements = [...new Set(guards.flatMap(({ value }) => value))];
  return { open, problems, permissions: requirements.filter(isPermission), policies: requirements.filter(isPolicy) };
}

function isPermission(requirement: unknown): requirement is string {
  return typeof requirement === 'string' && requirement !== '';
}

function isPolicy(requirement: unknown): requirement is AbstractClass<Policy> {
  // An abstract class, which stands for a registered policy, has no method to look for.
  return typeof requirement === 'function' && requirement.prototype !== undefined;
}
