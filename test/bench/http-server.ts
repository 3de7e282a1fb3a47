import 'reflect-metadata';
import {
  Authorize,
  Command,
  Handles,
  authorization,
  createBus,
  exceptionHandling,
  fieldsOf,
  retry,
  validation,
} from 'cqs-pipeline';
import { fastifyRoutes } from 'cqs-pipeline/fastify';
import fastify from 'fastify';
import { Order, Priority, SKU } from './order';

// The server of one contender. It tells its parent its port, and answers each message with the CPU time it has used.

const place = async (order: { customerId: string; lines: unknown[] }) => ({
  customerId: order.customerId,
  lines: order.lines.length,
});

function bare() {
  const text = (minLength: number, maxLength: number) => ({ type: 'string', minLength, maxLength });
  const object = (required: object, optional = {}) => ({
    type: 'object',
    properties: { ...required, ...optional },
    required: Object.keys(required),
    additionalProperties: false,
  });
  const line = object({
    sku: { type: 'string', pattern: SKU.source },
    quantity: { type: 'integer', minimum: 1, maximum: 1000 },
    price: { type: 'number', minimum: 0 },
  });
  const body = object(
    {
      customerId: { type: 'string', format: 'uuid' },
      priority: { enum: Object.values(Priority) },
      isGift: { type: 'boolean' },
      address: object({ street: text(1, 100), city: text(1, 60), zip: text(1, 12) }),
      lines: { type: 'array', items: line },
    },
    { note: text(0, 200) },
  );
  return fastify().post('/orders', { schema: { body } }, (request) => place(request.body as Order));
}

function pipeline() {
  class PlaceOrder extends fieldsOf(Order).onto(Command<object>) {}

  @Handles(PlaceOrder)
  @Authorize('orders:write')
  class PlaceOrderHandler {
    handle(order: PlaceOrder) {
      return place(order);
    }
  }

  const bus = createBus({
    handlers: [PlaceOrderHandler],
    decorators: [exceptionHandling(), authorization(), validation(), retry()],
  });
  const sessions = new Map([['Bearer token', { id: 'customer', permissions: ['orders:write'] }]]);
  const route = fastifyRoutes(bus, { authenticate: ({ headers }) => sessions.get(headers.authorization ?? '') });
  return fastify().post('/orders', route(PlaceOrder));
}

const app = process.argv[2] === 'bare' ? bare() : pipeline();
void app.listen({ host: '127.0.0.1', port: 0 }).then((url) => process.send!(Number(new URL(url).port)));
process.on('message', () => process.send!(process.cpuUsage().user + process.cpuUsage().system));
process.on('disconnect', () => process.exit());
