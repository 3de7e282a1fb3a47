import { buildMessage, ValidateBy, type ValidationOptions } from 'class-validator';
import { ConfigurationError } from '../errors';

const MEDIA_RANGE = /^[\w.+-]+\/([\w.+-]+|\*)$/;

/** The value must be a `File` or a `Blob` of no more than so many bytes. Its rule is `maxFileSize`. */
export function MaxFileSize(bytes: number, options?: ValidationOptions): PropertyDecorator {
  if (!Number.isInteger(bytes) || bytes < 0) {
    throw new ConfigurationError('@MaxFileSize needs a whole number of bytes, such as 5_000_000.');
  }
  const validate = (value: unknown): boolean => value instanceof Blob && value.size <= bytes;
  const defaultMessage = buildMessage(
    (each) => `${each}$property must be a file of at most $constraint1 bytes`,
    options,
  );
  return ValidateBy({ name: 'maxFileSize', constraints: [bytes], validator: { validate, defaultMessage } }, options);
}

/**
 * The value must be a `File` or a `Blob` of one of these media types, such as `'application/pdf'` or `'image/*'`.
 * The type is the sender's claim: the bytes are not read. Its rule is `hasMediaType`.
 */
export function HasMediaType(types: readonly string[], options?: ValidationOptions): PropertyDecorator {
  if (!Array.isArray(types) || types.length === 0 || !types.every((type) => MEDIA_RANGE.test(type))) {
    throw new ConfigurationError("@HasMediaType needs a list of media types, such as ['application/pdf', 'image/*'].");
  }
  const allowed = new Set(types.map((type) => type.toLowerCase()));
  const validate = (value: unknown): boolean => {
    const type = value instanceof Blob ? value.type.split(';', 1)[0]!.trim() : '';
    return MEDIA_RANGE.test(type) && (allowed.has(type) || allowed.has(type.replace(/\/.*/, '/*')));
  };
  const defaultMessage = buildMessage(
    (each) => `${each}$property must be a file of one of the following types: $constraint1`,
    options,
  );
  return ValidateBy({ name: 'hasMediaType', constraints: [types], validator: { validate, defaultMessage } }, options);
}
