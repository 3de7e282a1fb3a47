const LONGEST_KEY = 100;
const LONE_HIGH_SURROGATE = /[\uD800-\uDBFF]$/;

/** The text, or as much of it as fits in `longest` characters together with an ellipsis. */
export function clip(text: string, longest: number): string {
  return text.length <= longest ? text : `${text.slice(0, longest - 1).replace(LONE_HIGH_SURROGATE, '')}…`;
}

/** A caller's key as an issue shows it. A key may be as long as the input, and stand in the path of each issue. */
export function clipKey<K extends string | number>(key: K): K | string {
  return typeof key === 'string' ? clip(key, LONGEST_KEY) : key;
}
