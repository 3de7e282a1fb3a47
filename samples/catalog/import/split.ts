/** The text of one record, and the line on which it starts. */
export interface Piece {
  text: string;
  line: number;
}

const STRING_OR_PUNCTUATION = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|[[\]{},]/g;

/** Cuts a file into records without parsing them, so that one with bad syntax does not cost the others. */
export function splitRecords(text: string, isNamedJsonLines: boolean): Piece[] {
  // What a file holds counts for more than its name.
  const isJsonLines = isNamedJsonLines ? !/^\s*(\[|\{\s*\n\s*")/.test(text) : /^\s*\{.*\}\s*\n\s*\{/.test(text);
  const parts = isJsonLines ? text.split(/(?<=\n)/) : valuesIn(text);
  let line = 1;
  return parts.flatMap((part) => {
    const piece = { text: part.trim(), line: line + lineBreaksIn(part.slice(0, part.search(/\S|$/))) };
    line += lineBreaksIn(part);
    return piece.text ? [piece] : [];
  });
}

export function lineBreaksIn(text: string): number {
  return text.split('\n').length - 1;
}

/** The items of an array, or else the values that follow one another. */
function valuesIn(text: string): string[] {
  const parts: string[] = [];
  let inArray = false;
  let depth = 0;
  let start = 0;
  const cut = (end: number, next: number) => {
    parts.push(text.slice(start, end));
    start = next;
  };
  for (const { 0: token, index } of text.matchAll(STRING_OR_PUNCTUATION)) {
    if (depth === 0 && token === (inArray ? ']' : '[')) {
      inArray = !inArray;
      cut(index, index + 1);
    } else if (depth === 0 && token === ',') cut(index, index + 1);
    else if (token === '{' || token === '[') depth++;
    else if ((token === '}' || token === ']') && depth > 0 && --depth === 0) cut(index + 1, index + 1);
  }
  cut(text.length, text.length);
  // A file that was cut off between two records must not pass for a whole one.
  return inArray && depth === 0 ? [...parts, '['] : parts;
}
