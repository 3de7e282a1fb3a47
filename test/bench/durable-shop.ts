import 'reflect-metadata';
import { EventEmitter } from 'node:events';
import { IsInt } from 'class-validator';
import { Authorize, Command, DomainEvent, Durable, Handles, Named, createBus, fieldsOf } from 'cqs-pipeline';
import { authorization, durable, exceptionHandling, retry, transaction, validation } from 'cqs-pipeline';
import { pgBossJobs } from 'cqs-pipeline/pg-boss';
import { Database, postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { injectable } from 'tsyringe';
import { Order } from './order';

export const CONCURRENCY = 8;
export const SAVE = 'INSERT INTO receipts VALUES ($1)';
export const principal = { id: 'customer-1', tenant: 'shop-1', permissions: ['orders:place'] };
export const heard = new EventEmitter();

/** Started as a program, this is a worker that hangs in its first job, to be killed there. */
const isDoomed = require.main === module;

@Named('orders.place')
export class PlaceOrder extends fieldsOf(Order).onto(Command<number>) {}

@Named('orders.placed')
class OrderPlaced extends DomainEvent {
  constructor(readonly order: Order) {
    super();
  }
}

@Named('orders.remind')
export class Remind extends Command {
  @IsInt() dueAt!: number;
}

@Handles(PlaceOrder)
@Authorize('orders:place')
class PlaceOrderHandler {
  async handle(order, { publish }) {
    await publish(new OrderPlaced(JSON.parse(JSON.stringify(order))));
    return performance.now();
  }
}

@Handles(OrderPlaced)
@Durable('receipts.save')
@injectable()
class SaveReceipt {
  constructor(private readonly db: Database) {}

  async handle({ order }) {
    if (isDoomed) await new Promise(() => process.send!('hanging'));
    heard.emit('entered', performance.now());
    await this.db.query(SAVE, [order.lines.length]);
    heard.emit('placed');
  }
}

@Handles(Remind)
@Authorize('orders:place')
class RemindHandler {
  handle({ dueAt }) {
    heard.emit('reminded', dueAt);
  }
}

export function openShop(connectionString: string) {
  const pool = new Pool({ connectionString, max: 2 * CONCURRENCY }).on('error', () => {});
  const jobs = pgBossJobs(pool);
  const bus = createBus({
    handlers: [PlaceOrderHandler, SaveReceipt, RemindHandler],
    decorators: [
      exceptionHandling(),
      authorization(),
      validation(),
      retry(),
      transaction(postgresTransactions(pool)),
      durable(jobs),
    ],
  });
  return { pool, jobs, bus };
}

if (isDoomed) {
  const { jobs, bus } = openShop(process.argv[2]!);
  process.on('disconnect', () => process.exit());
  void jobs.work(bus);
}
