/** The name that `key` is most likely a misspelling of: within one edit for short names, and two for longer ones. */
export function nearestName(key: string, names: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let least = Infinity;
  for (const name of names) {
    const allowed = name.length < 3 ? 0 : name.length < 6 ? 1 : 2;
    if (Math.abs(key.length - name.length) > allowed) continue;
    const distance = editDistance(key.toLowerCase(), name.toLowerCase());
    if (distance <= allowed && distance < least) [nearest, least] = [name, distance];
  }
  return nearest;
}

/** Counts insertions, deletions, replacements and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  let older: number[] = [];
  let previous = [0];
  for (let j = 1; j <= to.length; j++) previous.push(j);
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      const replaced = previous[j - 1]! + (from[i - 1] === to[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1];
      row.push(Math.min(replaced, previous[j]! + 1, row[j - 1]! + 1, isSwap ? older[j - 2]! + 1 : Infinity));
    }
    [older, previous] = [previous, row];
  }
  return previous[to.length]!;
}
