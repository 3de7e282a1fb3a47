import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { plainToInstance } from 'class-transformer';
import { validate } from 'class-validator';
import { schemaOf } from 'cqs-pipeline';
import { OURS, ours, STOCK, stock, type Parse } from './input-contenders';
import { compare, duration, record } from './measure';
import { variedClasses, type VariedClass } from './varied-classes';

// An application never runs one class in a hot loop. Here no two calls in a row are for the same class.
// SEED=2 gives other classes.

const classes = variedClasses(200, Number(process.env.SEED ?? 1));
const CALLS = classes.length * classes[0].inputs.length;
const COLD_PASSES = [1, 10, 100];

const PARSERS: Record<string, (varied: VariedClass) => Parse> = {
  [OURS]({ Class, isAsync }) {
    if (!isAsync) return ours(Class);
    const { safeParseAsync } = schemaOf(Class);
    return (input) => safeParseAsync(input).then((outcome) => (outcome.ok ? outcome.value : undefined));
  },
  [STOCK]({ Class, isAsync }) {
    if (!isAsync) return stock(Class);
    return (input) => {
      const instance = plainToInstance(Class as new () => object, input);
      const errors = validate(instance, { whitelist: true, forbidNonWhitelisted: true });
      return errors.then(({ length }) => (length === 0 ? instance : undefined));
    };
  },
};

/** Gives each class its next input, one class after the other. */
function passOf(parsers: readonly Parse[]): () => Promise<void> {
  let turn = 0;
  return async () => {
    turn++;
    for (let at = 0; at < classes.length; at++) {
      const { inputs, isAsync } = classes[at];
      const result = parsers[at](inputs[turn % inputs.length]);
      if ((isAsync ? await result : result) === undefined) throw new Error(`Class ${at} refuses valid input.`);
    }
  };
}

/** Prints the nanoseconds of CPU time that a new process has spent after start-up and after each count of passes. */
async function runCold(name: string): Promise<void> {
  const start = process.cpuUsage();
  const spent = () => 1e3 * Object.values(process.cpuUsage(start)).reduce((sum, part) => sum + part);
  const pass = passOf(classes.map(PARSERS[name]));
  const times = [spent()];
  for (let done = 1; done <= COLD_PASSES.at(-1)!; done++) {
    await pass();
    if (COLD_PASSES.includes(done)) times.push(spent());
  }
  console.log(JSON.stringify(times));
}

function coldTimes(name: string): number[] {
  const args = [...process.execArgv, __filename, name];
  const runs = [1, 2, 3].map(() => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })));
  return runs[0].map((_, at) => runs.map((times) => times[at]).sort((a, b) => a - b)[1]);
}

async function main(): Promise<void> {
  const [own, theirs] = [OURS, STOCK].map((name) => classes.map(PARSERS[name]));
  const data = (value: unknown) => JSON.stringify(value ?? null);
  for (const [at, { inputs, invalid }] of classes.entries()) {
    for (const input of inputs) {
      assert.deepEqual(JSON.parse(data(await own[at](input))), JSON.parse(data(await theirs[at](input))));
    }
    assert.equal(await own[at](invalid), undefined);
  }

  const passes = { [OURS]: passOf(own), [STOCK]: passOf(theirs) };
  const title = `${classes.length} classes in turn`;
  const ns = await compare(`${title}, warm: one call of each, from ${CALLS} inputs`, passes, { turnMs: 150 });
  record(`${title}, warm, against stock`, ns[STOCK] / ns[OURS], 'times as fast');

  console.log(`\n${title}, cold: all CPU time of a new process, with planning and compiling`);
  const [[planning, ...ownTimes], [, ...stockTimes]] = [OURS, STOCK].map(coldTimes);
  record(`${title}, planning`, planning / 1e6, 'ms');
  COLD_PASSES.forEach((count, at) => {
    console.log(`  ${count} of each: ${duration(ownTimes[at])}, and stock ${duration(stockTimes[at])}`);
    record(`${title}, cold, ${count} of each, against stock`, stockTimes[at] / ownTimes[at], 'times as fast');
  });
}

void (process.argv[2] ? runCold(process.argv[2]) : main());
