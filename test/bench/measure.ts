import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename, join } from 'node:path';

/** One operation. If it returns a promise, that is awaited. */
export type Contender = () => unknown;

export interface CompareOptions {
  /** The contender that ratios refer to. The default is the first. */
  readonly baseline?: string;
  /** How often each contender gets a turn. The default is 15. */
  readonly rounds?: number;
  /** How long a turn lasts. The default is 40. */
  readonly turnMs?: number;
}

const BATCH_NS = 1e6;
const saved = { node: process.version, cpu: cpus()[0]?.model, comparisons: [] as object[], figures: [] as object[] };

/**
 * Times the contenders in turns, so that a change in the machine's load meets all alike. It prints and saves, and
 * gives, the nanoseconds per operation of each: the median within its fastest turn, as a busy machine only adds time.
 */
export async function compare<Name extends string>(
  title: string,
  contenders: Record<Name, Contender>,
  { baseline, rounds = 15, turnMs = 40 }: CompareOptions = {},
): Promise<Record<Name, number>> {
  const { measure } = await import('mitata');
  const names = Object.keys(contenders) as Name[];
  const turns = new Map(names.map((name) => [name, [] as number[]]));
  // The first round warms up and sizes the batches, and is not counted.
  for (let round = 0; round <= rounds; round++) {
    for (const name of round % 2 ? names : names.toReversed()) {
      const times = turns.get(name)!;
      const batch = 4 * Math.ceil(Math.min(4096, BATCH_NS / (times.at(-1) ?? BATCH_NS / 64)) / 4);
      const options = { min_cpu_time: turnMs * 1e6, min_samples: 3, batch_samples: batch, batch_threshold: BATCH_NS };
      // A forced collection before each turn throws optimized code away, and some rivals take long to win it back.
      times.push((await measure(contenders[name], { ...options, gc: false })).p50);
    }
  }

  const sorted = (name: Name) =>
    turns
      .get(name)!
      .slice(1)
      .sort((a, b) => a - b);
  const ns = Object.fromEntries(names.map((name) => [name, sorted(name)[0]])) as Record<Name, number>;
  const base = (baseline ?? names[0]) as Name;
  const results = names.map((name) => ({ name, ns: ns[name], ratio: ns[name] / ns[base], turns: sorted(name) }));
  const width = Math.max(...names.map((name) => name.length));
  console.log(`\n${title}`);
  for (const { name, ns, ratio, turns } of results) {
    const range = `median turn ${duration(turns[rounds >> 1]!)}`;
    console.log(`  ${name.padEnd(width)} ${duration(ns).padStart(10)} ${ratio.toFixed(2).padStart(9)}x   (${range})`);
  }
  saved.comparisons.push({ title, baseline: base, results });
  save();
  return ns;
}

/** Prints and saves a figure that is derived from times, or is no time. */
export function record(name: string, value: number, unit: string): void {
  console.log(`  > ${name}: ${value.toFixed(2)} ${unit}`);
  saved.figures.push({ name, value, unit });
  save();
}

/** A contender that gives `run` each of the inputs in turn. */
export function cycling<T>(inputs: readonly T[], run: (input: T) => unknown): Contender {
  let at = 0;
  return () => {
    at = at + 1 === inputs.length ? 0 : at + 1;
    return run(inputs[at]!);
  };
}

export function duration(ns: number): string {
  if (ns < 1e3) return `${ns.toFixed(1)} ns`;
  return ns < 1e6 ? `${(ns / 1e3).toFixed(2)} µs` : `${(ns / 1e6).toFixed(2)} ms`;
}

/** Writes dist/bench/<suite>.json. */
function save(): void {
  const folder = join(__dirname, '../../bench');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${basename(process.argv[1]!).split('.')[0]}.json`), JSON.stringify(saved, null, 2));
}
