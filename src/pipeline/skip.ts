import { defineMark, type Mark } from './marks';

/**
 * Keeps the named decorators out of one operation's chain. With no name it keeps out all that the operation does not
 * require: authorization stays unless the operation has `@AllowAnonymous()`.
 */
export const Skip: Mark<readonly string[], string[]> = defineMark('Skip', (...names: string[]) => names, {
  needsDecorator: false,
});
