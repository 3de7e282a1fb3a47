import type { ValidatorConstraintInterface } from 'class-validator';

const SHORT = 64;

/** An array whose `indexOf` is a look-up. It must not change after the first call. */
class IndexedArray extends Array<unknown> {
  #positions?: Map<unknown, number>;

  override indexOf(item: unknown): number {
    this.#positions ??= new Map(Array.from(this, (value, at) => [value, at] as const).reverse());
    return Number.isNaN(item) ? -1 : (this.#positions.get(item) ?? -1);
  }
}

/**
 * `@ArrayUnique` calls `indexOf` for each item, which would block the process for seconds on an array within the
 * limits. Its identifier function cannot be read, so the rule itself runs, on an array that answers at once.
 */
export function inLinearTime(constraint: ValidatorConstraintInterface): ValidatorConstraintInterface {
  return {
    validate: (value, args) =>
      constraint.validate(Array.isArray(value) && value.length > SHORT ? IndexedArray.from(value) : value, args),
    defaultMessage: (args) => constraint.defaultMessage!(args),
  };
}
