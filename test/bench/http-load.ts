import { deepEqual, equal } from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { record } from './measure';
import { invalidOrders, orders } from './order';

// The client writes prepared bytes to kept-alive connections, so that the server is what sets the pace.
// Turns are short and alternate, and the figure is the median of each round's ratio.

const CONNECTIONS = 32;
const TURN_MS = 200;
const WARM_UP_ROUNDS = 10;

/** A server's file and its arguments. It tells its parent its port, and answers each message with its CPU time. */
type Command = readonly [program: string, ...args: string[]];

const headers = { host: 'localhost', authorization: 'Bearer token', 'content-type': 'application/json' };
const requests = orders.map((order) => {
  const body = JSON.stringify(order);
  const lines = Object.entries({ ...headers, 'content-length': Buffer.byteLength(body) }).map((pair) =>
    pair.join(': '),
  );
  return Buffer.from(['POST /orders HTTP/1.1', ...lines, '', body].join('\r\n'));
});

async function start([program, ...args]: Command) {
  const server = fork(join(__dirname, program), args, { execArgv: [] });
  const [port] = await once(server, 'message');
  const post = (order: unknown) =>
    fetch(`http://127.0.0.1:${port}/orders`, { method: 'POST', headers, body: JSON.stringify(order) });
  deepEqual(await (await post(orders[0])).json(), { customerId: orders[0]!.customerId, lines: 5 });
  equal((await post(invalidOrders[0])).status, 400);

  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ port, host: '127.0.0.1', noDelay: true }));
  const cpuMicroseconds = async () => (server.send('cpu'), (await once(server, 'message'))[0] as number);

  async function turn() {
    const cpuBefore = await cpuMicroseconds();
    const began = performance.now();
    let count = 0;
    const load = (socket: (typeof sockets)[number]) =>
      new Promise<void>((resolve) => {
        const ask = () => socket.write(requests[count++ % requests.length]!);
        socket.on('data', function answered(answer) {
          // An answer is one small write, which loopback delivers whole.
          equal(answer.toString('latin1', 9, 12) + answer.toString('latin1', answer.length - 1), '200}');
          if (performance.now() - began < TURN_MS) return void ask();
          socket.off('data', answered);
          resolve();
        });
        ask();
      });
    await Promise.all(sockets.map(load));
    const perSecond = (count * 1000) / (performance.now() - began);
    return { perSecond, cpu: ((await cpuMicroseconds()) - cpuBefore) / count };
  }

  function stop() {
    sockets.forEach((socket) => socket.destroy());
    server.disconnect();
  }
  return { turn, stop };
}

/** Posts orders to two servers, each a label and a command. `against` names the rival in the ratios. */
export async function compareServers(against: string, rival: [string, Command], ours: [string, Command], count = 61) {
  const servers = [await start(rival[1]), await start(ours[1])];
  type Round = { perSecond: number; cpu: number }[];
  const rounds: Round[] = [];
  for (let round = -WARM_UP_ROUNDS; round < count; round++) {
    const turns: Round = [];
    for (const at of round % 2 ? [0, 1] : [1, 0]) turns[at] = await servers[at]!.turn();
    if (round >= 0) rounds.push(turns);
  }
  for (const server of servers) server.stop();

  const median = (figure: (round: Round) => number) => rounds.map(figure).sort((a, b) => a - b)[count >> 1]!;
  console.log(`\nPOST of an order, ${CONNECTIONS} connections on loopback`);
  [rival, ours].forEach(([label], at) => {
    record(
      `${label}, throughput`,
      median((round) => round[at].perSecond),
      'requests/s',
    );
    record(
      `${label}, server CPU`,
      median((round) => round[at].cpu),
      'µs/request',
    );
  });
  record(
    `Throughput against ${against}`,
    median(([theirs, own]) => own.perSecond / theirs.perSecond),
    'x',
  );
  record(
    `Requests per CPU second against ${against}`,
    median(([theirs, own]) => theirs.cpu / own.cpu),
    'x',
  );
}
