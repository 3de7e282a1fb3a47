import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { Pool } from 'pg';
import { projectRoot } from '../support/project';
import { postgresFolder, startCluster } from '../support/servers/postgres';
import { record } from './measure';

// Operations per second on a local PostgreSQL that does not wait for the disk, which leaves the library's own cost the
// least room to hide. BENCH_RELEASE names the folder of a built earlier release, to compare programs without an ORM.

const OPERATIONS = 100;
const ROUNDS = 41;
const WARM_UP_OPERATIONS = 3000;

type Side = readonly [contender: string, packageFolder: string];
type Turn = { ms: number; cpuMs: number };

function start([contender, packageFolder]: Side, url: string) {
  const child = fork(join(__dirname, 'postgres-contenders.js'), [contender, url, packageFolder]);
  const ended = once(child, 'exit');
  const died = ended.then(() => Promise.reject(new Error(`The process of "${contender}" has ended.`)));
  died.catch(() => {});
  return {
    async turn(operations: number, concurrency: number): Promise<Turn> {
      child.send({ operations, concurrency });
      return (await Promise.race([once(child, 'message'), died]))[0];
    },
    close: () => (child.connected && child.disconnect(), ended),
  };
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

async function race(url: string, title: string, rivalName: string, ours: Side, rival: Side) {
  const sides = [start(ours, url), start(rival, url)];
  try {
    await Promise.all(sides.map((side) => side.turn(WARM_UP_OPERATIONS, 10)));
    for (const concurrency of [1, 10]) {
      const turns: Turn[][] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (const at of round % 2 ? [0, 1] : [1, 0]) turns[at]!.push(await sides[at]!.turn(OPERATIONS, concurrency));
      }
      // Each round's ratio compares neighbours in time, so a change in the machine's load meets both.
      const ratioOf = (key: keyof Turn) => median(turns[0]!.map((turn, round) => turn[key] / turns[1]![round]![key]));
      const rateOf = (at: number) => (1000 * OPERATIONS) / median(turns[at]!.map(({ ms }) => ms));
      const what = `${title}, ${concurrency} at a time`;
      console.log(`\n${what}`);
      record(`${rivalName}, ${what}`, rateOf(1), 'a second');
      record(`cqs-pipeline, ${what}`, rateOf(0), 'a second');
      record(`throughput against ${rivalName}, ${what}`, 1 / ratioOf('ms'), 'x');
      record(`CPU time of Node against ${rivalName}, ${what}`, ratioOf('cpuMs'), 'x');
    }
  } finally {
    await Promise.all(sides.map((side) => side.close()));
  }
}

async function main() {
  if (!postgresFolder) return console.log('Skipped: PostgreSQL (initdb) is not installed.');
  const { url, close } = await startCluster();
  try {
    const admin = new Pool({ connectionString: url });
    await admin.query(`
      CREATE TABLE orders (id int, customer text);
      CREATE TABLE lines (order_id int, sku text, quantity int);
      CREATE TABLE products AS SELECT id, 'product ' || id AS name FROM generate_series(0, 99) id`);
    await admin.end();

    const own: Side = ['drizzle transaction', projectRoot];
    await race(url, 'two inserts through Drizzle', "Drizzle's transaction()", ['drizzle command', projectRoot], own);

    const release = process.env.BENCH_RELEASE;
    if (!release)
      return console.log('\nSet BENCH_RELEASE to compare a program without an ORM with an earlier release.');
    const titles = { 'sql command': 'two inserts through Database', 'sql query': 'one read through Database' };
    for (const [contender, title] of Object.entries(titles)) {
      await race(url, title, 'the release', [contender, projectRoot], [contender, resolve(release)]);
    }
  } finally {
    await close();
  }
}

void main();
