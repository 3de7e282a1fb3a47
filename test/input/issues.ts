import { InvalidInputError, schemaOf, type Class, type Issue, type SchemaOptions } from 'cqs-pipeline';

/** The issues that `run` throws, or none. */
export function thrownIssues(run: () => unknown): Issue[] {
  try {
    run();
    return [];
  } catch (error) {
    if (error instanceof InvalidInputError) return error.issues;
    throw error;
  }
}

/** An issue as `path rule`. */
export function brief({ path, rule }: Issue): string {
  return `${path.join('.')} ${rule}`.trim();
}

export function issuesOf(Class: Class, input: unknown, options?: SchemaOptions): Issue[] {
  return thrownIssues(() => schemaOf(Class, options).parse(input));
}

/** Each issue of the input as `path rule`. */
export function faultsOf(Class: Class, input: unknown, options?: SchemaOptions): string[] {
  return issuesOf(Class, input, options).map(brief);
}

export function messagesOf(Class: Class, input: unknown, options?: SchemaOptions): string[] {
  return issuesOf(Class, input, options).map(({ message }) => message);
}

/** A class whose one property `value` has these decorators, and no emitted type. */
export function classWith(...decorators: PropertyDecorator[]): Class<{ value: any }> {
  class Subject {
    declare value: any;
  }
  for (const decorate of decorators.toReversed()) decorate(Subject.prototype, 'value');
  return Subject;
}

/** Gathers the warnings of the tests in a `describe`, in place of printing them. The list starts empty for each. */
export function gatheredWarnings(): string[] {
  const warnings: string[] = [];
  const { emitWarning } = process;
  beforeEach(() => {
    warnings.length = 0;
    process.emitWarning = (warning) => void warnings.push(String(warning));
  });
  afterEach(() => void (process.emitWarning = emitWarning));
  return warnings;
}

export function instanceOf<T extends object>(Class: new () => T, values: object): T {
  return Object.assign(new Class(), values);
}

/** What the promise rejects with. */
export function rejectionOf(promise: unknown): Promise<any> {
  return Promise.resolve(promise).then(
    () => Promise.reject(new Error('It did not reject.')),
    (error) => error,
  );
}
