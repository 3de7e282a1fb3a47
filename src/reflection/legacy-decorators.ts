import { ConfigurationError } from '../errors';
import { classOf } from './classes';

function refuse(what: string): never {
  throw new ConfigurationError(
    `${what} was compiled as a standard (TC39) decorator, which tsyringe and class-validator cannot use. ` +
      'Set "experimentalDecorators": true and "emitDecoratorMetadata": true in tsconfig.json.',
  );
}

/** Standard (TC39) decorators pass a context object where TypeScript's own pass a key, or nothing. */
export function requireLegacyDecorators(decorator: string, secondArgument: unknown): void {
  if (typeof secondArgument === 'object' && secondArgument !== null) refuse(`@${decorator}`);
}

/**
 * A class-validator rule would crash obscurely before any decorator of ours runs. tsx and esbuild read this key of
 * the base class just before they apply standard decorators, which is the one chance to say what is wrong.
 */
export function refuseStandardDecoratorsOnSubclasses(Base: { name: string }): void {
  Object.defineProperty(Base, Symbol.for('Symbol.metadata'), {
    get: () => refuse(`A decorator on a subclass of ${Base.name}`),
  });
}

/** On a method, a factory that lacks its parentheses would do nothing, and only a type check would notice. */
export function requireParentheses(decorator: string, [holder, key, descriptor]: readonly unknown[]): void {
  if (typeof (descriptor as PropertyDescriptor | undefined)?.value !== 'function') return;
  const { name } = classOf(holder as object);
  throw new ConfigurationError(`@${decorator} on ${name}.${String(key)} lacks its parentheses. Write @${decorator}().`);
}
