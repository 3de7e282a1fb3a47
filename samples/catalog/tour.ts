import { setTimeout as sleep } from 'node:timers/promises';
import { TransientError, type Bus, type HandlerDecorator, type Principal } from 'cqs-pipeline';
import { createCatalog } from './catalog';
import { DeleteComponent, SaveComponent } from './components/messages';
import { openJobs, type CatalogDatabase } from './storage/database';

const permissions = ['components:write', 'components:delete'];
const owner: Principal = { id: 'owner', permissions };
const stranger: Principal = { id: 'stranger', permissions };
const reader: Principal = { id: 'reader' };

const library = { name: '@tour/library', version: '1.0.0' };
const app = { name: '@tour/app', version: '1.0.0', dependencies: [{ name: library.name, range: '^1.0.0' }] };

class InjectedError extends TransientError {}

/** The tour tells of its own faults in a line, so only the others need a stack trace. */
function onError(error: Error): void {
  if (!(error instanceof InjectedError)) console.error(error);
}

/** Strikes after the handler has written and published, so only a rollback lets the next attempt succeed. */
const injectedFault: HandlerDecorator = {
  name: 'injectedFault',
  stage: 'rules',
  wrap(next, operation) {
    const writes = operation.kind === 'command' ? 'deletes' : 'announces';
    return async (message, context) => {
      const result = await next(message, context);
      if (context.attempt === 1) {
        console.log(`  attempt 1 ${writes}, fails with the injected TransientError, and is rolled back`);
        throw new InjectedError('An injected fault.');
      }
      console.log(`  attempt ${context.attempt} ${writes} and commits`);
      return result;
    };
  },
};

/** Shows refusals, a retry and the chain, on two components of its own that it removes again. */
export async function tour(shared: CatalogDatabase): Promise<void> {
  // With a queue of its own, no server on this database takes its jobs.
  const database = { ...shared, jobs: await openJobs(shared.client, 'catalog-tour') };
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
  const faulty = createCatalog(database, { onError, decorators: [injectedFault], announce() {} });
  await faulty.send(DeleteComponent, { name: app.name }, { principal: owner });

  console.log('\nIts durable listener, in a worker, fails once too');
  const announced = await takeAnnouncements(database, faulty, app.name);
  console.log(
    `  the event is heard ${announced.length === 1 ? 'once' : `${announced.length} times`}: ${announced.join('; ')}`,
  );

  await bus.send(DeleteComponent, { name: library.name }, { principal: owner });
  await takeAnnouncements(database, bus, library.name);

  console.log(`\nbus.explain(DeleteComponent)\n${bus.explain(DeleteComponent).replace(/^/gm, '  ')}`);
}

/** Runs a worker until the component's deletion is announced, and takes what was announced out of the database. */
async function takeAnnouncements({ client, jobs }: CatalogDatabase, bus: Bus, component: string): Promise<string[]> {
  const worker = await jobs.work(bus);
  const deadline = Date.now() + 30_000;
  try {
    const query = 'SELECT FROM catalog.announcements WHERE component = $1';
    while (Date.now() < deadline && (await client.query(query, [component])).rows.length === 0) await sleep(50);
  } finally {
    await worker.close();
  }
  const { rows } = await client.query('DELETE FROM catalog.announcements WHERE component = $1 RETURNING news', [
    component,
  ]);
  return (rows as { news: string }[]).map(({ news }) => news);
}
