import { buildMessage, ValidateBy, type ValidationOptions } from 'class-validator';

const NIL_UUID = '00000000-0000-0000-0000-000000000000';
const VISIBLE = /[^\p{White_Space}\p{Default_Ignorable_Code_Point}\p{Cc}]/u;
const DEFAULTS: readonly unknown[] = [undefined, null, '', NIL_UUID, 0, 0n, NaN];

/** The value must be a string with some character that is neither white space nor invisible. Its rule is `isNotBlank`. */
export function IsNotBlank(options?: ValidationOptions): PropertyDecorator {
  const validate = (value: unknown): boolean => typeof value === 'string' && VISIBLE.test(value);
  const defaultMessage = buildMessage((each) => `${each}$property should not be blank`, options);
  return ValidateBy({ name: 'isNotBlank', validator: { validate, defaultMessage } }, options);
}

/**
 * The value must be there, and be no placeholder: no nil UUID, 0, `NaN`, empty string or invalid date.
 * `false` passes. Its rule is `isNotDefault`.
 */
export function IsNotDefault(options?: ValidationOptions): PropertyDecorator {
  const validate = (value: unknown): boolean =>
    value instanceof Date ? !Number.isNaN(value.getTime()) : !DEFAULTS.includes(value);
  const defaultMessage = buildMessage((each) => `${each}$property should not be empty or a default value`, options);
  return ValidateBy({ name: 'isNotDefault', validator: { validate, defaultMessage } }, options);
}
