import { expect } from 'chai';
import { ValidateBy } from 'class-validator';
import { InvalidInputError, Sensitive } from 'cqs-pipeline';

class Probe {
  @Sensitive() text: string;
}

/** False where toolchains.test.ts runs the tests as esbuild compiles them. */
export const emitsTypes = Reflect.hasMetadata('design:type', Probe.prototype, 'text');

/** What the work must throw, at once. */
export function errorOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  expect.fail('expected a throw');
}

/** The issues of an `InvalidInputError`, each as `path rule`. */
export function issuesIn(error) {
  expect(error).to.be.instanceOf(InvalidInputError);
  return error.issues.map(({ path, rule }) => `${path.join('.')} ${rule}`);
}

export const issuesOf = (work) => issuesIn(errorOf(work));

/** A rule of the user's own. */
export const Holds = (validate, name = 'holds') =>
  ValidateBy({ name, validator: { validate, defaultMessage: () => '$property does not hold' } });

/** Another library's decorator, which puts a getter of the bound method in the method's place. */
export const Bound = (_prototype, _key, { value }): any => ({
  configurable: true,
  get() {
    return value.bind(this);
  },
});

/** Waits until the code that defines a class has ended. */
export const afterDefinition = () => Promise.resolve();
