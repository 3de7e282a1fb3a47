/** A regular expression as JSON Schema has them: without flags, and read by code points. */
export interface Pattern {
  readonly pattern: string;
  /** If not, it matches more than the expression does. It never matches less. */
  readonly isExact: boolean;
}

const TOKEN =
  /\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|k<[^>]*>|[^])|\[(?:\\[^]|[^\]\\])*\]|\(\?(?:<[=!]|<[^>]*>|[:=!])|\{\d+(?:,\d*)?\}|[^]/gu;
const NO_CHARACTER = /^(?:[()|^$*+?]|\{\d|\\[bBk1-9])/;
const READS_OTHERWISE_BY_CODE_POINTS = /\\[pP]|\\u\{|\\u[dD][89a-fA-F]|[\uD800-\uDFFF]/;
const MAY_HAVE_OTHER_CASES = /[^\0-\x7F]|\\[uxk1-9]/;
const ASCII = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
const BEYOND_16_BITS = String.raw`[^\u0000-\uFFFF]`;

/** Translates an expression with its flags, or gives nothing where that cannot be done safely. */
export function patternFor({ source, flags }: RegExp): Pattern | undefined {
  const tokens: string[] = source.match(TOKEN)!;
  const isUnicode = flags.includes('u');
  if (flags.includes('v') || (!isUnicode && READS_OTHERWISE_BY_CODE_POINTS.test(source))) return undefined;
  if (flags.includes('m') && (tokens.includes('^') || tokens.includes('$'))) return undefined;
  if (flags.includes('i') && (isUnicode || MAY_HAVE_OTHER_CASES.test(source))) return undefined;
  try {
    const atomFlags = flags.replace(/[^isu]/g, '');
    const body = tokens.map((token) => (NO_CHARACTER.test(token) ? token : atomFor(token, atomFlags))).join('');
    const pattern = flags.includes('y') ? `^(?:${body})` : body;
    new RegExp(pattern, 'u');
    const isExact = isUnicode || !maySplitPairs(tokens);
    return { pattern: isExact ? pattern : `${pattern}|${BEYOND_16_BITS}`, isExact };
  } catch {
    return undefined;
  }
}

/** A pattern that finds this very text. */
export function patternOfText(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}

/** Rewrites what matches one character, and throws unless the result matches the same. */
function atomFor(token: string, flags: string): string {
  const original = new RegExp(token, flags);
  const differing = (atom: string): string[] => {
    const translated = new RegExp(atom, 'u');
    return ASCII.filter((character) => translated.test(character) !== original.test(character));
  };
  let atom = token === '.' && flags.includes('s') ? String.raw`[\s\S]` : strictlyEscaped(token);
  const otherCases = differing(atom).join('');
  if (otherCases && flags.includes('i')) {
    const [, negation = '', members = atom] = /^\[(\^?)(.*)\]$/.exec(atom) ?? [];
    atom = `[${negation}${asRanges(otherCases)}${members.replace(/^-/, '\\-')}]`;
  }
  if (differing(atom).length > 0) throw new SyntaxError(`${token} has no translation.`);
  return atom;
}

/** By code points, a needless backslash is an error, and so is a lone brace or a range from `\w`. */
function strictlyEscaped(token: string): string {
  if (/^[{}\]]$/.test(token)) return `\\${token}`;
  if (token === '\\-') return '-';
  return token.replace(/\\([dswDSW]-|[^])/g, (escape, rest: string) => {
    if (rest.length > 1) return `\\${rest[0]}\\-`;
    return /[a-zA-Z\d$()*+./?[\\\]^{|}-]/.test(rest) ? escape : rest;
  });
}

function asRanges(letters: string): string {
  const follows = (at: number): boolean => letters.charCodeAt(at) === letters.charCodeAt(at - 1) + 1;
  return [...letters]
    .map((letter, at) => (follows(at) && follows(at + 1) ? '-' : letter))
    .join('')
    .replace(/-+/g, '-');
}

/**
 * Whether the expression may take an emoji for two characters, as `^.{2}$` does. A run such as `\S+` cannot, if it must
 * end at an ordinary character or at the end of the text.
 */
function maySplitPairs(tokens: readonly string[]): boolean {
  const isAtom = (token: string): boolean => !NO_CHARACTER.test(token);
  const takesHalves = (token: string): boolean => isAtom(token) && new RegExp(token).test('\uD83D');
  const endsRun = (at: number): boolean => {
    const [next = '$', quantifier = ''] = tokens.slice(at);
    return next === '$' || (isAtom(next) && !takesHalves(next) && !/^[*?{]/.test(quantifier));
  };
  const isWholeRun = (token: string, at: number): boolean =>
    /^[*+]$/.test(tokens[at + 1] ?? '') && new RegExp(strictlyEscaped(token), 'u').test('\u{1F600}') && endsRun(at + 2);
  const mayStartWithin = tokens[0] !== '^' || tokens.includes('|');
  return tokens.some((token, at) =>
    ['\\B', '(?!', '(?<!'].includes(token) ? mayStartWithin : takesHalves(token) && !isWholeRun(token, at),
  );
}
