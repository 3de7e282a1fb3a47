const isExported = (block) => /^export /m.test(block);
const isDeclaration = (block) => block.startsWith('// @');

/** The same type in two reports differs only in `export`, and in the `_2` that settles a clash of names. */
const identityOf = (block) => block.replace(/^export /m, '').replace(/(?<=\w)_\d\b/g, '');

const nameOf = (block) => /^export (?:\{ \w+ as|(?:abstract )?\w+) (\w+)/m.exec(block)[1];

/**
 * API Extractor repeats a type in the report of each entry point that uses it. This keeps it in the first report that
 * exports it, or else in the first that uses it. Any other that exports it says where it is.
 */
export function holdEachTypeOnce(reports: { name: string; code: string }[]) {
  const split = reports.map((report) => ({ report, blocks: report.code.trim().split(/\n\n(?=\S)/) }));
  const homes = new Map();
  for (const counts of [isExported, isDeclaration]) {
    for (const { report, blocks } of split) {
      for (const identity of blocks.filter(counts).map(identityOf))
        if (!homes.has(identity)) homes.set(identity, report);
    }
  }

  return split.map(({ report, blocks }) => {
    const kept = blocks.flatMap((block) => {
      const home = isDeclaration(block) ? homes.get(identityOf(block)) : report;
      if (home === report) return block;
      return isExported(block) ? `export { ${nameOf(block)} } from '${home.name}';` : [];
    });
    // Overloads give the same line more than once.
    const code = [...new Set(kept)].filter((block) => !block.startsWith('// (No @packageDocumentation'));
    return { ...report, code: code.join('\n\n') };
  });
}
