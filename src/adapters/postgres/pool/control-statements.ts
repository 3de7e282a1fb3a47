/** A statement that begins, ends or changes a transaction. */
export interface Control {
  readonly kind: 'begin' | 'set' | 'commit' | 'rollback' | 'savepoint' | 'rollback to' | 'other';
  /** What follows BEGIN or SET TRANSACTION, in lower case, such as `isolation level serializable read only`. */
  readonly modes: string;
  /** False if its text holds further statements. */
  readonly isAlone: boolean;
}

const KINDS: readonly (readonly [Control['kind'], RegExp])[] = [
  ['begin', /^(?:begin(?: work| transaction)?|start transaction)(?: (.*))?$/],
  ['set', /^set(?: local| session)? transaction (.*)$/],
  ['commit', /^(?:commit|end)(?: work| transaction)?(?: and no chain)?$/],
  ['rollback', /^(?:rollback|abort)(?: work| transaction)?(?: and no chain)?$/],
  ['rollback to', /^rollback(?: work| transaction)? to\b/],
  ['savepoint', /^(?:savepoint|release)\b/],
  ['other', /^(?:commit|end|rollback|abort|prepare transaction)\b/],
];

const ORDINARY = /^\s*(?:select|insert|update|delete|with)\b/i;
const NONE: readonly Control[] = [];

/** Finds them wherever they stand in the text, but not in its strings, names, comments or functions' bodies. */
export function controlsIn(text: string | undefined): readonly Control[] {
  if (typeof text !== 'string' || (ORDINARY.test(text) && !text.includes(';'))) return NONE;
  const statements = statementsIn(text);
  let isInBody = false;
  return statements.flatMap((words) => {
    if (isInBody) {
      isInBody = words !== 'end';
      return [];
    }
    // The statements of such a body end in semicolons, and the body in an END that commits nothing.
    isInBody = /^create (?:or replace )?(?:function|procedure) .* begin atomic (?!end$)/.test(words);
    const [kind, pattern] = KINDS.find(([, candidate]) => candidate.test(words)) ?? [];
    return kind ? [{ kind, modes: pattern!.exec(words)![1] ?? '', isAlone: statements.length === 1 }] : [];
  });
}

const LETTER = 'a-z_\\u0080-\\uffff';
const TOKEN = new RegExp(`--|/\\*|e?'|"|\\$(?:[${LETTER}][${LETTER}\\d]*)?\\$|[${LETTER}][${LETTER}\\d$]*|;`, 'gi');

/** Each statement as its unquoted words, in lower case and joined by spaces. */
function statementsIn(text: string): string[] {
  const statements: string[][] = [[]];
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const [token] = match;
    if (token === ';') statements.push([]);
    else if (/^[-/"$]|'$/.test(token)) TOKEN.lastIndex = endOf(token, text, TOKEN.lastIndex);
    else statements.at(-1)!.push(token.toLowerCase());
  }
  return statements.filter((words) => words.length > 0).map((words) => words.join(' '));
}

/** Where the string, quoted name or comment ends that the opener began. */
function endOf(opener: string, text: string, from: number): number {
  if (opener.length === 1 || opener.startsWith('$')) {
    const at = text.indexOf(opener, from);
    return at < 0 ? text.length : at + opener.length;
  }
  const marks = opener === '--' ? /[\n\r]/g : opener === '/*' ? /\/\*|\*\//g : /\\[^]|''?/g;
  marks.lastIndex = from;
  // Block comments nest.
  for (let depth = 1, mark; (mark = marks.exec(text)?.[0]);) {
    if (mark === '/*') depth++;
    else if ((mark.length === 1 || mark === '*/') && --depth === 0) return marks.lastIndex;
  }
  return text.length;
}
