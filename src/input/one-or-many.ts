import { ValidateBy } from 'class-validator';

/** The name of the declaration that `@OneOrMany()` makes. */
export const ONE_OR_MANY = 'oneOrMany';

/**
 * Lets one value stand where rules with `each` ask for a collection, as for `string | string[]`. The rules then hold
 * for that value, and it is handed on as it came: it is not put in an array.
 */
export function OneOrMany(): PropertyDecorator {
  return ValidateBy({ name: ONE_OR_MANY, validator: { validate: () => true } });
}
