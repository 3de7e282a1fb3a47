import type { Expression } from 'acorn';

/** The syntax tree of an expression, or nothing if the text is none. The parser is loaded by the first call. */
export function parseExpression(text: string): Expression | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- bundlers follow a literal require, and keep it lazy
  const { parseExpressionAt } = require('acorn') as typeof import('acorn');
  try {
    // A method or a class is read apart from the code around it, and may refer to that.
    return parseExpressionAt(text, 0, {
      ecmaVersion: 'latest',
      allowSuperOutsideMethod: true,
      allowImportExportEverywhere: true,
      checkPrivateFields: false,
    });
  } catch {
    return undefined;
  }
}
