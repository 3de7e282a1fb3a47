import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { ConfigurationError, InvalidInputError, withoutStack, type Outcome } from '../errors';
import { isClass, type Class } from '../reflection';
import { entryOf } from './entry';
import type { FitsForms } from './form-values';
import type { Input } from './input-type';
import { jsonSchemaOf } from './json-schema/json-schemas';
import type { ParseOptions, SchemaOptions } from './options';
import type { Mode, Plan } from './plan/plan';
import { Planner } from './plan/planner';
import { DEEPEST } from './plan/settings';
import { conclude, mustWait, refusalNow, type Refuse } from './run/conclude';
import type { Run } from './run/run';

export { hasRules } from './validators';

/** Turns input into a valid `T`. It is a Standard Schema and a Standard JSON Schema, and its functions work without their object. */
export interface Schema<T> extends StandardSchemaV1<Input<T>, T> {
  /** What other libraries read. `jsonSchema.input({ target: 'draft-2020-12' })` gives the JSON Schema. */
  readonly '~standard': StandardSchemaV1.Props<Input<T>, T> & { readonly jsonSchema: StandardJSONSchemaV1.Converter };
  /** Whether some rule or validator is declared async. `parse` and `safeParse` then throw a `ConfigurationError`. */
  readonly isAsync: boolean;
  /** Gives a valid instance, or throws an `InvalidInputError`. An instance is checked and given back itself. */
  parse(input: unknown, options?: ParseOptions): T;
  /** Like `parse`, with an `InvalidInputError` as a value, which has no stack trace. A fault still throws. */
  safeParse(input: unknown, options?: ParseOptions): Outcome<T, InvalidInputError>;
  /** Like `parse`, and waits for async rules and validators. */
  parseAsync(input: unknown, options?: ParseOptions): Promise<T>;
  /** Like `safeParse`, and waits for async rules and validators. */
  safeParseAsync(input: unknown, options?: ParseOptions): Promise<Outcome<T, InvalidInputError>>;
}

/** What `schemaOf` gives: a `Schema` that also fits the types of form libraries. */
export type ClassSchema<T> = Schema<T> & FitsForms<T>;

/**
 * Reads the class-validator and class-transformer decorators of a class and of the classes in it. Call it once and
 * keep the schema. It throws one `ConfigurationError` with all that cannot be honoured.
 */
export function schemaOf<T extends object>(Class: Class<T>, options: SchemaOptions = {}): ClassSchema<T> {
  const planner = new Planner(options);
  const plan = rootPlan(Class, 'check', planner);
  const { settings, asyncReason } = planner;
  const check = entryOf(plan, settings, conclude<T>);
  const now = <E>(end: (run: Run) => E): ((input: unknown, call?: ParseOptions) => T | E) =>
    asyncReason ? refusing(asyncReason) : entryOf<T, E>(plan, settings, end);
  const attempt = now((run) => new Failure(errorWithoutStack(run)));
  const schema: Schema<T> = {
    isAsync: asyncReason !== undefined,
    parse: now(throwIssues),
    safeParse(input, call) {
      const result = attempt(input, call);
      return result instanceof Failure ? { ok: false, error: result.error } : { ok: true, value: result };
    },
    parseAsync: async (input, call) => check(input, call),
    async safeParseAsync(input, call) {
      try {
        return { ok: true, value: await check(input, call) };
      } catch (error) {
        return { ok: false, error: invalidInput(error) };
      }
    },
    '~standard': {
      version: 1,
      vendor: 'cqs-pipeline',
      validate: standardValidate(check),
      jsonSchema: {
        input: ({ target }) => jsonSchemaOf(Class, 'input', settings, target),
        output: ({ target }) => jsonSchemaOf(Class, 'output', settings, target),
      },
    },
  };
  return schema as ClassSchema<T>;
}

/** A schema's check with nothing around it. It returns at once unless something must be waited for. */
export function checkerOf<T extends object, Call extends ParseOptions, R>(
  Class: Class<T>,
  options: SchemaOptions,
  refuse: (call: Call, make: () => InvalidInputError) => R,
): (input: unknown, call: Call) => T | R | Promise<T | R> {
  const planner = new Planner(options);
  const plan = rootPlan(Class, 'check', planner);
  return entryOf(plan, planner.settings, (run, value: T) => conclude(run, value, refuse as Refuse<R>));
}

/** Makes instances without running rules. Unknown keys are kept, and an instance is given back as it is. */
export function binderOf<T extends object>(Class: Class<T>): (input: unknown, call: ParseOptions) => T {
  const planner = new Planner({ maxDepth: DEEPEST, maxItems: Infinity }, { freeValues: 'trust' });
  return entryOf<T, never>(rootPlan(Class, 'loose', planner), planner.settings, throwIssues);
}

class Failure {
  constructor(readonly error: InvalidInputError) {}
}

function rootPlan(Class: Class, mode: Mode, planner: Planner): Plan {
  if (!isClass(Class)) throw new ConfigurationError('A schema needs a class. Look for a circular import.');
  return planner.complete(() => planner.planOf(Class, mode));
}

function throwIssues(run: Run): never {
  throw new InvalidInputError(...refusalNow(run));
}

function errorWithoutStack(run: Run): InvalidInputError {
  const refusal = refusalNow(run);
  return withoutStack(() => new InvalidInputError(...refusal));
}

function refusing(asyncReason: string): () => never {
  return () => {
    throw mustWait(asyncReason);
  };
}

function invalidInput(error: unknown): InvalidInputError {
  if (error instanceof InvalidInputError) return error;
  throw error;
}

function standardValidate<T>(
  check: (input: unknown, call?: ParseOptions) => T | Promise<T>,
): StandardSchemaV1.Props<unknown, T>['validate'] {
  const failure = (error: unknown): StandardSchemaV1.FailureResult => ({ issues: invalidInput(error).issues });
  return (input, options) => {
    try {
      const result = check(input, options?.libraryOptions);
      return result instanceof Promise ? result.then((value) => ({ value }), failure) : { value: result };
    } catch (error) {
      return failure(error);
    }
  };
}
