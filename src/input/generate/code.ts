/** A piece of JavaScript. Only this file makes one, so no string at run time can become code. */
class Code {
  constructor(readonly text: string) {}
}

export type { Code };

/** Writes code. Only code and whole numbers can be put into it: every other value goes through `literal` or `Scope.ref`. */
export function js(parts: TemplateStringsArray, ...pieces: (Code | readonly Code[] | number | false)[]): Code {
  const textOf = (piece: (typeof pieces)[number]): string => {
    if (piece === false) return '';
    if (piece instanceof Code) return piece.text;
    if (Array.isArray(piece)) return piece.map(textOf).join('\n');
    if (Number.isSafeInteger(piece)) return String(piece);
    throw new TypeError('Only code and whole numbers can be written into code.');
  };
  return new Code(parts.reduce((text, part, at) => text + textOf(pieces[at - 1]!) + part));
}

/** A string literal. V8 keeps an object fast under many stores only if their keys are literals. */
export function literal(text: string): Code {
  return new Code(JSON.stringify(String(text)));
}

/** The expression that all of these hold. */
export function allOf(conditions: readonly Code[]): Code {
  return conditions.length === 0 ? js`true` : conditions.reduce((all, next) => js`${all} && ${next}`);
}

/** The expression that one of these holds. */
export function anyOf(conditions: readonly Code[]): Code {
  return conditions.length === 0 ? js`false` : conditions.reduce((any, next) => js`${any} || ${next}`);
}

/** Whether this process may generate code. */
export const canGenerate = ((): boolean => {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
})();

let compiled = 0;

/** The values that one generated function refers to. Messages and patterns are among them, and never in its text. */
export class Scope {
  private readonly refs = new Map<unknown, Code>();

  /** The constant that holds `value`. The optimizer treats it like a literal. */
  ref(value: unknown): Code {
    if (!this.refs.has(value)) this.refs.set(value, js`c${this.refs.size}`);
    return this.refs.get(value)!;
  }

  /** Like `ref`, but a whole number is written out. */
  constant(value: unknown): Code {
    return Number.isSafeInteger(value) ? js`${value as number}` : this.ref(value);
  }

  /** Gives what `body` returns. */
  compile<F>(body: Code): F {
    const constants = [...this.refs.values()].map((name, at) => js`const ${name} = refs[${at}];`);
    // V8 shares type feedback between functions with the same text, so each gets a number.
    const source = js`'use strict'; // ${compiled++}\n${constants}\n${body}`;
    return new Function('refs', source.text)([...this.refs.keys()]);
  }
}
