import { inspect } from 'node:util';
import { BrokenRuleError, InvalidInputError, type Outcome, type PipelineError } from '../errors';
import type { Class } from '../reflection';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- chai's types can be extended in no other way.
  namespace Chai {
    interface Assertion {
      /** The outcome is a success, and if a value is given, deeply equals it. */
      succeed(value?: unknown): Assertion;
      /** The outcome is an error of this class or code. */
      failWith(error: Class<PipelineError> | string): Assertion;
      /** The outcome is invalid input, with an issue at this path, such as `lines.0.qty`, and of this rule if given. */
      invalidAt(path: string | readonly (string | number)[], rule?: string): Assertion;
      /** The outcome has this broken business rule, by class or name. */
      breakRule(rule: Class | string): Assertion;
    }
  }
}

interface Asserting {
  _obj: unknown;
  assert(holds: boolean, message: string, negatedMessage: string): void;
}

/** The part of chai that the plugin uses, so that neither chai nor its types need be installed for the rest. */
export interface ChaiLike {
  Assertion: { addMethod(name: string, method: (this: unknown, ...args: unknown[]) => unknown): void };
  util: { eql(a: unknown, b: unknown): boolean };
}

/** A chai plugin for what `trySend`, `check` and `safeParse` give: `use(chaiOutcomes)`. A failure prints the outcome. */
export function chaiOutcomes(chai: ChaiLike): void {
  function add<Args extends unknown[]>(
    name: string,
    holds: (outcome: Outcome<unknown>, ...args: Args) => boolean,
  ): void {
    chai.Assertion.addMethod(name, function (...args) {
      const assertion = this as Asserting;
      const outcome = assertion._obj as Outcome<unknown> | undefined;
      // Thrown, not asserted: under `not`, a forgotten await would pass.
      if (typeof outcome?.ok !== 'boolean') {
        throw new TypeError(
          `${name} wants the awaited outcome of trySend, check or safeParse, but got ${inspect(outcome)}`,
        );
      }
      const claim = `${name}(${args.map(show).join(', ')}), but it was ${describe(outcome)}`;
      assertion.assert(
        holds(outcome, ...(args as Args)),
        `expected the outcome to satisfy ${claim}`,
        `expected the outcome not to satisfy ${claim}`,
      );
    });
  }

  add(
    'succeed',
    (outcome, ...value: unknown[]) => outcome.ok && (value.length === 0 || chai.util.eql(outcome.value, value[0])),
  );
  add(
    'failWith',
    (outcome, error: Class | string) =>
      !outcome.ok && (typeof error === 'string' ? outcome.error.code === error : outcome.error instanceof error),
  );
  add('invalidAt', (outcome, path: string | unknown[], rule?: string) => {
    if (outcome.ok || !(outcome.error instanceof InvalidInputError)) return false;
    const wanted = typeof path === 'string' ? path.replace(/\[(\d+)]/g, '.$1') : path.join('.');
    return outcome.error.issues.some((issue) => issue.path.join('.') === wanted && (rule ?? issue.rule) === issue.rule);
  });
  add('breakRule', (outcome, rule: Class | string) => {
    if (outcome.ok || !(outcome.error instanceof BrokenRuleError)) return false;
    return outcome.error.issues.some((issue) => issue.rule === (typeof rule === 'string' ? rule : rule.name));
  });
}

function show(value: unknown): string {
  return typeof value === 'function' ? value.name : inspect(value, { depth: 4, breakLength: Infinity });
}

function describe(outcome: Outcome<unknown>): string {
  if (outcome.ok) return `a success with ${show(outcome.value)}`;
  const { name, message, cause, issues } = outcome.error as InvalidInputError;
  const lines = issues?.map((issue) => `\n  ${issue.path.join('.') || '(whole)'}: ${issue.message} [${issue.rule}]`);
  return `${name}:${lines?.join('') ?? ` ${message}`}${cause === undefined ? '' : `\n  caused by ${inspect(cause)}`}`;
}
