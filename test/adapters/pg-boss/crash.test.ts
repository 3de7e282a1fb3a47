import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { describeWithPostgres } from '../../support/servers';
import { openOrders, rollsBack } from './fixtures/orders';
import { freshSchema } from './rig';

const COMMANDS = 2000;
const KILLS = 10;
const PER_KILL = COMMANDS / KILLS;
const AT_ONCE = 8;

describeWithPostgres('the crash test of durable work', (server) => {
  const schema = freshSchema();
  const alive = new Set<ChildProcess>();
  const deaths: unknown[] = [];
  let orders: ReturnType<typeof openOrders>;
  const rows = async (text) => (await orders.pool.query(text)).rows;

  before(async () => {
    orders = openOrders(server.url, schema);
    await orders.jobs.migrate();
    await rows('CREATE TABLE orders (n integer); CREATE TABLE effects (kind text, n integer, attempt integer)');
  });

  after(async () => {
    await Promise.all([...alive].map(kill));
    await rows(`DROP SCHEMA ${schema} CASCADE`);
    await orders.pool.end();
  });

  const saying = (child, word) =>
    new Promise((resolve) => child.on('message', (said) => said === word && resolve(child)));

  async function start(role: string) {
    const child = fork(join(__dirname, 'fixtures/order-process.js'), [role, server.url, schema], { execArgv: [] });
    alive.add(child.on('exit', (code) => alive.delete(child) && deaths.push(code)));
    await saying(child, 'ready');
    return child;
  }

  async function kill(child: ChildProcess) {
    alive.delete(child);
    child.kill('SIGKILL');
    await once(child, 'exit');
  }

  /** Sends a round's commands, and kills the sender while the last of them are under way. None is sent again. */
  async function sendUntilKilled(sender: ChildProcess, first: number) {
    let next = first;
    await new Promise((resolve) => {
      const sendNext = () => (next < first + PER_KILL ? sender.send(next++) : resolve(next));
      sender.on('message', sendNext);
      for (let count = 0; count < AT_ONCE; count++) sendNext();
    });
    await kill(sender);
  }

  it(`gives each committed one of ${COMMANDS} commands one effect for each listener, through ${KILLS} killed senders and workers`, async function () {
    this.timeout(400_000);
    await start('worker');
    for (let round = 0; round < KILLS; round++) {
      const [sender, worker] = await Promise.all([start('sender'), start('worker')]);
      // Kills follow progress, not the clock, so that each meets a job between its write and its commit.
      const killed = saying(worker, 'working').then(() => kill(worker));
      await Promise.all([sendUntilKilled(sender, round * PER_KILL), killed]);
    }
    while (deaths.length === 0 && (await rows(`SELECT FROM ${schema}.job WHERE state <= 'active' LIMIT 1`)).length > 0)
      await sleep(200);
    expect(deaths, 'processes that ended by themselves').to.eql([]);

    const committed = (await rows('SELECT n FROM orders ORDER BY n')).map(({ n }) => n);
    const effectsOf = async (kind) =>
      (await rows(`SELECT n FROM effects WHERE kind = '${kind}' ORDER BY n`)).map(({ n }) => n);
    expect(committed.length).to.be.within(0.8 * COMMANDS - KILLS * AT_ONCE, 0.8 * COMMANDS);
    expect(committed.filter(rollsBack)).to.eql([]);
    expect(await effectsOf('mail')).to.eql(committed);
    expect(await effectsOf('audit')).to.eql(committed);
    expect(await effectsOf('remind')).to.eql(committed.filter((n) => n % 4 === 0));
    expect(await orders.jobs.failed()).to.eql([]);
    expect((await rows('SELECT FROM effects WHERE attempt > 1')).length, 'jobs that lost their worker').to.be.at.least(
      KILLS / 2,
    );
  });
});
