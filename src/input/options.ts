import type { ValidationArguments } from 'class-validator';
import type { Issue } from '../errors';
import type { Class } from '../reflection';
import type { Validator } from './validators';

/** What may differ from one call to the next. */
export interface ParseOptions {
  /** Converts text as the rules ask: everywhere, or under these top-level keys. It adds to the schema's `coerce`. */
  readonly coerce?: boolean | readonly string[];
  /** The zone of coerced times that have no offset, in place of the schema's. */
  readonly timeZone?: string;
  /** Passed to the schema's `translate`. */
  readonly locale?: string;
}

/** An issue on its way to the caller, with the parts that a message is made of. */
export interface TranslatableIssue extends Issue {
  /** The name of the property, as it was sent. Empty for the whole input. */
  readonly property: string;
  /** The rule's arguments, such as `[1, 5]` for `@Length(1, 5)`. */
  readonly params: readonly unknown[];
  /** Whether the rule is about each value of a collection. */
  readonly each: boolean;
}

/** How a class is read as a schema. */
export interface SchemaOptions {
  /** The groups whose rules run, besides rules with no group. By default all rules run, and no grouped condition. */
  readonly groups?: readonly string[];
  /** Converts text as the rules ask, for query strings and forms: everywhere, or under these keys. Off by default. */
  readonly coerce?: boolean | readonly string[];
  /** The zone of coerced times that have no offset, such as `'Europe/Berlin'`. Without it they are issues. */
  readonly timeZone?: string;
  /** What happens to a key that no rule stands for. The default is `'reject'`. */
  readonly unknown?: 'reject' | 'strip' | 'keep';
  /** How many objects and collections may lie within each other: 100 by default, and 500 at most. */
  readonly maxDepth?: number;
  /** How many items or keys one collection may have. The default is 100,000. */
  readonly maxItems?: number;
  /** Classes marked `@Validates(Subject)`. Each runs wherever its subject appears. */
  readonly validators?: readonly Class<Validator<never>>[];
  /** By a built-in rule's name, such as `isEmail`: the test to use in its place, or `false` to switch it off. */
  readonly overrides?: Readonly<
    Record<string, false | ((value: unknown, args: ValidationArguments) => boolean | Promise<boolean>)>
  >;
  /** Gives an issue's message in the call's locale, or `undefined` to keep the message that it has. */
  readonly translate?: (issue: TranslatableIssue, locale: string | undefined) => string | undefined;
  /**
   * Supplies rule classes and validators. It is called once for each class, and what it returns is called at each use
   * with the call's options. By default they come from class-validator's container.
   */
  readonly inject?: <I>(Class: Class<I>) => (call: ParseOptions) => I;
}
