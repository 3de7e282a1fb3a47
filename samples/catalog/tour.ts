import { TransientError, type HandlerDecorator, type Principal } from 'cqs-pipeline';
import { createCatalog } from './catalog';
import { DeleteComponent, SaveComponent } from './components/messages';
import type { CatalogDatabase } from './storage/database';

const permissions = ['components:write', 'components:delete'];
const owner: Principal = { id: 'owner', permissions };
const stranger: Principal = { id: 'stranger', permissions };
const reader: Principal = { id: 'reader' };

const library = { name: '@tour/library', version: '1.0.0' };
const app = { name: '@tour/app', version: '1.0.0', dependencies: [{ name: library.name, range: '^1.0.0' }] };

/** Strikes after the handler has written and published, so only a rollback lets the next attempt succeed. */
const injectedFault: HandlerDecorator = {
  name: 'injectedFault',
  stage: 'rules',
  wrap(next, operation) {
    if (operation.kind !== 'command') return next;
    return async (message, context) => {
      const result = await next(message, context);
      if (context.attempt === 1) {
        console.log('  attempt 1 deletes, fails with the injected TransientError, and is rolled back');
        throw new TransientError('An injected fault.');
      }
      console.log(`  attempt ${context.attempt} deletes and commits`);
      return result;
    };
  },
};

/** Shows refusals, a retry and the chain, on two components of its own that it removes again. */
export async function tour(database: CatalogDatabase): Promise<void> {
  const bus = createCatalog(database, { announce() {} });
  await bus.send(SaveComponent, library, { principal: owner });
  await bus.send(SaveComponent, app, { principal: owner });

  console.log('\nDeletes that never reach the handler');
  for (const [principal, name] of [
    [reader, library.name],
    [stranger, library.name],
    [owner, '@tour/missing'],
    [owner, library.name],
  ] as const) {
    const outcome = await bus.trySend(DeleteComponent, { name }, { principal });
    console.log(`  ${`${principal.id} deletes ${name}`.padEnd(32)}${outcome.ok ? 'done' : outcome.error}`);
  }

  console.log('\nA delete that survives a transient fault, injected on purpose');
  const faulty = createCatalog(database, {
    decorators: [injectedFault],
    announce: (news) => console.log(`  the event is heard once: ${news}`),
  });
  await faulty.send(DeleteComponent, { name: app.name }, { principal: owner });
  await bus.send(DeleteComponent, { name: library.name }, { principal: owner });

  console.log(`\nbus.explain(DeleteComponent)\n${bus.explain(DeleteComponent).replace(/^/gm, '  ')}`);
}
