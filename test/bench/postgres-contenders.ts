import 'reflect-metadata';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { Pool } from 'pg';
import { inject, injectable } from 'tsyringe';

// The process of one contender: once AsyncLocalStorage has run, it slows every await of its process. It answers each
// message of its parent with the time and the CPU time that so many operations took.

const [name, connectionString, packageFolder] = process.argv.slice(2) as [string, string, string];
const load = createRequire(join(packageFolder, 'package.json'));
const client = new Pool({ connectionString });

const orders = pgTable('orders', { id: integer(), customer: text() });
const lines = pgTable('lines', { orderId: integer('order_id'), sku: text(), quantity: integer() });

async function insertWithDrizzle(db, id) {
  await db.insert(orders).values({ id, customer: 'customer-1' });
  await db.insert(lines).values({ orderId: id, sku: 'ABC-1234', quantity: 2 });
}

async function insertWithSql(db, id) {
  await db.query('INSERT INTO orders VALUES ($1, $2)', [id, 'customer-1']);
  await db.query('INSERT INTO lines VALUES ($1, $2, $3)', [id, 'ABC-1234', 2]);
}

const selectWithSql = (db, id) => db.query('SELECT name FROM products WHERE id = $1', [id % 100]);

/** Sends a message whose handler does the work, with `Database` unless it is given an ORM. */
function sender(kind: 'Command' | 'Query', work, ormOn?) {
  const { Handles, createBus, retry, transaction, [kind]: Base } = load('cqs-pipeline');
  const { Database, postgresTransactions } = load('cqs-pipeline/postgres');
  const transactions = postgresTransactions(client);
  const orm = ormOn?.(transactions.pool);
  class Message extends Base {}

  @Handles(Message)
  @injectable()
  class SqlHandler {
    constructor(@inject(Database) readonly db) {}
    handle({ id }) {
      return work(this.db, id);
    }
  }
  @Handles(Message)
  class OrmHandler {
    handle({ id }) {
      return work(orm, id);
    }
  }
  const bus = createBus({
    handlers: [orm ? OrmHandler : SqlHandler],
    decorators: [retry(), transaction(transactions)],
  });
  return (id) => bus.send(Message, { id });
}

const contenders = {
  'drizzle transaction'() {
    const db = drizzle({ client });
    return (id) => db.transaction((tx) => insertWithDrizzle(tx, id));
  },
  'drizzle command': () => sender('Command', insertWithDrizzle, (pool) => drizzle({ client: pool })),
  'sql command': () => sender('Command', insertWithSql),
  'sql query': () => sender('Query', selectWithSql),
};

const operate = contenders[name]();
let id = 0;

process.on('message', async ({ operations, concurrency }) => {
  const [start, cpuAtStart, last] = [performance.now(), process.cpuUsage(), id + operations];
  async function caller() {
    while (id < last) await operate(++id);
  }
  await Promise.all(Array.from({ length: concurrency }, caller));
  const { user, system } = process.cpuUsage(cpuAtStart);
  process.send!({ ms: performance.now() - start, cpuMs: (user + system) / 1000 });
});
process.on('disconnect', () => void client.end());
