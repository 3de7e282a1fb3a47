import { inspect } from 'node:util';
import { BrokenRuleError, ConfigurationError, type Issue } from '../../errors';
import {
  asGuard,
  defineMark,
  labelOf,
  nearestValues,
  refusalFor,
  type Context,
  type Mark,
  type Next,
  type Wiring,
} from '../../pipeline';
import type { AbstractClass } from '../../reflection';
import { injectChecks, runChecks, type Check } from '../injected-checks';

/** `true` if the rule holds. Otherwise `false`, the message for the caller, or parts of the issue. */
export type RuleVerdict = boolean | string | (Pick<Issue, 'message'> & Partial<Issue>);

/** An injectable business rule. It runs inside each attempt's transaction, and may also throw, as `NotFoundError`. */
export interface Rule<M = unknown> {
  check(message: Readonly<M>, context: Context): RuleVerdict | PromiseLike<RuleVerdict>;
}

/** Names the business rules of an operation. All are asked, in this order, and each broken one gives an issue. */
export const Rules: Mark<readonly AbstractClass<Rule<never>>[], AbstractClass<Rule<never>>[]> = asGuard(
  defineMark('Rules', (...rules: AbstractClass<Rule<never>>[]) => rules, { enforcedBy: 'validation()' }),
);

export function askBusinessRules(next: Next, operation: Wiring): Next {
  const rules = [...new Set(nearestValues(operation.marks(Rules)).flat())];
  if (rules.length === 0) return next;
  const strangers = rules.filter((Rule) => typeof Rule !== 'function' || !Rule.prototype);
  if (strangers.length > 0) {
    throw new ConfigurationError(
      strangers.map(
        (Rule) => `@Rules of ${labelOf(operation)} has ${inspect(Rule)}. Give a class with a check method.`,
      ),
    );
  }

  const checks = injectChecks(operation, rules, 'check');
  return function businessRules(message, context) {
    const issues: Issue[] = [];
    const judge = (verdict: unknown, check: Check): void => {
      if (verdict !== true) issues.push(issueOf(verdict, check));
    };
    return runChecks(checks, message, context, judge, () => {
      if (issues.length > 0) throw refusalFor(context, () => new BrokenRuleError(issues));
      return next(message, context);
    });
  };
}

function issueOf(verdict: unknown, { name }: Check): Issue {
  if (verdict === false || verdict === '') return { path: [], rule: name, message: `The rule ${name} is broken.` };
  if (typeof verdict === 'string') return { path: [], rule: name, message: verdict };
  const { path = [], rule = name, message, context } = (verdict ?? {}) as Partial<Issue>;
  if (typeof message === 'string')
    return context === undefined ? { path, rule, message } : { path, rule, message, context };
  // A forgotten `return` must not let the message through.
  throw new ConfigurationError(`${name}.check gave no verdict. Return true if the rule holds, and else a message.`);
}
