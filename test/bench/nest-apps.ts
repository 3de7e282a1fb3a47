import { Body, Controller, HttpCode, Module, Post, UseGuards, ValidationPipe } from '@nestjs/common';
import { CommandBus, CommandHandler, CqrsModule } from '@nestjs/cqrs';
import * as cqs from 'cqs-pipeline';
import { PipelineModule } from 'cqs-pipeline/nest';
import { Order } from './order';

// One route that places an order, in an app of each kind.

export const principal = { id: 'customer', permissions: ['orders:write'] };
export const pipeOptions = { transform: true, whitelist: true, forbidNonWhitelisted: true };

const place = async ({ customerId, lines }) => ({ customerId, lines: lines.length });

class SignedIn {
  canActivate(host) {
    const request = host.switchToHttp().getRequest();
    request.user = request.headers.authorization === 'Bearer token' ? principal : undefined;
    return request.user?.permissions.includes('orders:write');
  }
}

@CommandHandler(Order)
class StockHandler {
  execute(order) {
    return place(order);
  }
}

@Controller()
@UseGuards(SignedIn)
class StockOrders {
  constructor(private commands: CommandBus) {}
  @Post('orders') @HttpCode(200) place(@Body(new ValidationPipe(pipeOptions)) order: Order) {
    return this.commands.execute(order);
  }
}

@Module({ imports: [CqrsModule.forRoot()], controllers: [StockOrders], providers: [StockHandler] })
export class StockApp {}

export class PlaceOrder extends cqs.fieldsOf(Order).onto(cqs.Command<object>) {}

@cqs.Handles(PlaceOrder)
@cqs.Authorize('orders:write')
class PlaceOrderHandler {
  handle(order) {
    return place(order);
  }
}

@Controller()
@UseGuards(SignedIn)
class OurOrders {
  constructor(private sender: cqs.Sender) {}
  @Post('orders') @HttpCode(200) place(@Body() order: PlaceOrder) {
    return this.sender.send(PlaceOrder, order);
  }
}

const decorators = [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), cqs.retry()];

@Module({
  imports: [PipelineModule.forRoot({ decorators, authenticate: (request) => request.user })],
  controllers: [OurOrders],
  providers: [PlaceOrderHandler],
})
export class OurApp {}
