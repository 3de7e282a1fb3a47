import { ConfigurationError } from '../errors';

/** Standard (TC39) decorators pass a context object where TypeScript's own pass a key, or nothing. */
export function requireLegacyDecorators(decorator: string, secondArgument: unknown): void {
  if (typeof secondArgument !== 'object' || secondArgument === null) return;
  throw new ConfigurationError(
    `@${decorator} was compiled as a standard (TC39) decorator, which tsyringe and class-validator cannot use. ` +
      'Set "experimentalDecorators": true and "emitDecoratorMetadata": true in tsconfig.json.',
  );
}
