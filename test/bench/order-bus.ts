import * as cqs from 'cqs-pipeline';
import { container } from 'tsyringe';
import { Order } from './order';

export const clerk = { principal: { id: 'user-1', permissions: ['orders:write'] } };

/** The four decorators around a singleton handler. The very class of the input benchmark becomes its command. */
export function orderBus() {
  Object.setPrototypeOf(Order.prototype, cqs.Command.prototype);

  @cqs.Handles(Order)
  @cqs.Authorize('orders:write')
  class OrderHandler {
    async handle({ lines }) {
      return lines.length;
    }
  }

  return cqs.createBus({
    handlers: [OrderHandler],
    decorators: [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), cqs.retry()],
    container: container.createChildContainer().registerSingleton(OrderHandler),
  });
}
