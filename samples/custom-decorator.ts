import 'reflect-metadata';
import { Command, Decorates, ForbiddenError, Handles, Inner, createBus, defineMark } from 'cqs-pipeline';
import type { Context, Handler, HandlerDecorator, Message } from 'cqs-pipeline';
import { singleton } from 'tsyringe';

// The object form, with a mark of its own. Operations without the mark pay nothing.
const Feature = defineMark<string>('Feature');

function featureFlags(enabled: ReadonlySet<string>): HandlerDecorator {
  return {
    name: 'featureFlags',
    stage: 'access',
    enforces: [Feature],
    wrap(next, operation) {
      const feature = operation.mark(Feature);
      if (feature === undefined) return next;
      operation.explain(`needs ${feature}`);
      return (message, context) => {
        if (!enabled.has(feature)) throw new ForbiddenError(`The feature ${feature} is off.`);
        return next(message, context);
      };
    },
  };
}

// The class form, with its dependencies injected.
@singleton()
class AuditLog {
  write(line: string): void {
    console.log(`audit: ${line}`);
  }
}

@Decorates({ name: 'audit' })
class Audit implements Handler {
  constructor(
    @Inner() private readonly inner: Handler,
    private readonly log: AuditLog,
  ) {}

  async handle(message: Message, context: Context): Promise<unknown> {
    const result = await this.inner.handle(message, context);
    this.log.write(`${context.principal?.id} ran ${context.operation.name}`);
    return result;
  }
}

class ExportCatalog extends Command {}

@Handles(ExportCatalog)
@Feature('export')
class ExportCatalogHandler implements Handler<ExportCatalog> {
  handle(): void {
    console.log('exporting');
  }
}

async function main(): Promise<void> {
  const enabled = new Set<string>();
  const bus = createBus({ handlers: [ExportCatalogHandler], decorators: [Audit, featureFlags(enabled)] });
  console.log(bus.explain());

  const principal = { id: 'user-1' };
  const outcome = await bus.trySend(ExportCatalog, {}, { principal });
  if (!outcome.ok) console.log(outcome.error.message);
  enabled.add('export');
  await bus.send(ExportCatalog, {}, { principal });
}
void main();
