/** An escape or a class, and the count after it if that is exact and not lazy. */
const TOKEN = /(\\[^]|\[(?:\\[^]|[^\\\]])*\])(?:\{(\d+)\}(?!\?))?/g;
const MOST_REPEATS = 32;

/** The same pattern with `\d{3}` written as `\d\d\d`, which V8 runs up to twice as fast. */
export function unrolled(regex: RegExp): RegExp {
  // With this flag classes nest.
  if (regex.flags.includes('v')) return regex;
  const source = regex.source.replace(TOKEN, (token, atom: string, digits: string | undefined) => {
    const count = Number(digits);
    const isOneCharacter = atom.startsWith('[') || atom === '\\d' || atom === '\\w';
    return isOneCharacter && count > 1 && count <= MOST_REPEATS ? atom.repeat(count) : token;
  });
  return source === regex.source ? regex : new RegExp(source, regex.flags);
}
