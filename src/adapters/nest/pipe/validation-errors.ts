import type { ValidationError } from '@nestjs/common';
import type { Issue } from '../../../errors';
import type { StrictValidationPipeOptions } from './options';

/**
 * Issues as the tree that class-validator gives, which is what an `exceptionFactory` reads. Values are those that were
 * sent. An issue of the whole input stands under `rootName`.
 */
export function validationErrorsOf(
  issues: readonly Issue[],
  input: unknown,
  rootName: string,
  { stopAtFirstError, validationError: shown }: StrictValidationPipeOptions,
): ValidationError[] {
  const roots: ValidationError[] = [];
  for (const { path, rule, message, context } of issues) {
    let error: ValidationError | undefined;
    let target: unknown;
    let value = input;
    for (const key of path) {
      [target, value] = [value, ownValue(value, key)];
      error = errorFor(String(key), error?.children ?? roots);
    }
    error ??= errorFor(rootName, roots);
    if (stopAtFirstError && error.constraints) continue;

    // Older versions of Nest give it by default, so factories read it. Sent to a client, it would repeat the input.
    Object.defineProperty(error, 'target', {
      value: target,
      enumerable: shown?.target === true,
      configurable: true,
      writable: true,
    });
    if (shown?.value !== false) error.value = value;
    // A validator may report under one name twice, and each message must reach the caller.
    const constraints = (error.constraints ??= {});
    const name = Object.hasOwn(constraints, rule) ? `${rule}${Object.keys(constraints).length + 1}` : rule;
    constraints[name] = message;
    if (context !== undefined) (error.contexts ??= {})[name] = context;
  }
  return roots;
}

function errorFor(property: string, siblings: ValidationError[]): ValidationError {
  let error = siblings.findLast((sibling) => sibling.property === property);
  if (!error) siblings.push((error = { property, children: [] }));
  return error;
}

function ownValue(holder: unknown, key: string | number): unknown {
  const isOwn = typeof holder === 'object' && holder !== null && Object.hasOwn(holder, key);
  return isOwn ? (holder as Record<string | number, unknown>)[key] : undefined;
}
