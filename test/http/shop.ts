import { Exclude } from 'class-transformer';
import { IsBoolean, IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import {
  AllowAnonymous,
  Authorize,
  Command,
  Handles,
  Query,
  authorization,
  createBus,
  validation,
  type Context,
} from 'cqs-pipeline';

export class Update extends Command<object> {
  @IsInt() id!: number;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @IsBoolean() urgent?: boolean;
  @IsOptional() @IsString() note?: string;
  @IsOptional() @IsInt({ each: true }) sizes?: number[];
  @IsOptional() @IsObject() extra?: object;
}

export class Find extends Query<object> {
  @IsInt() id!: number;
}

/** Does whatever the test has put in `script.run`. */
export class Scripted extends Command<unknown> {}

export class Account {
  name = 'shop';
  @Exclude() password = 'secret';
}

export function createShop(...decorators: any[]) {
  const script = { run: (_context: Context): unknown => undefined, updates: 0 };

  @Handles(Update)
  @Authorize('write')
  class UpdateHandler {
    handle(message: Update) {
      script.updates++;
      return message;
    }
  }

  @Handles(Find)
  @AllowAnonymous()
  class FindHandler {
    handle(message: Find) {
      return message;
    }
  }

  @Handles(Scripted)
  @AllowAnonymous()
  class ScriptedHandler {
    handle(_message: Scripted, context: Context) {
      return script.run(context);
    }
  }

  const handlers = [UpdateHandler, FindHandler, ScriptedHandler];
  return { script, bus: createBus({ handlers, decorators: [authorization(), validation(), ...decorators] }) };
}
