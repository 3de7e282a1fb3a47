import { mariadbFolder, startMariadb } from './servers/mariadb';
import { pgBouncerFolder } from './servers/pgbouncer';
import { givenPostgres, ownPostgres, postgresFolder } from './servers/postgres';
import { givenRedis, redisFolder, startRedis } from './servers/redis';

const { TEST_DATABASE_URL, TEST_REDIS_URL, CI } = process.env;

/** Arguments for a Redis that loses nothing in a crash. */
export const DURABLE_REDIS = ['--appendonly', 'yes', '--appendfsync', 'always'];

/** A suite with an empty PostgreSQL database of its own. `server.url` is there once its hooks and tests run. */
export function describeWithPostgres(title: string, suite: (server: { url: string }) => void) {
  const start = TEST_DATABASE_URL ? () => givenPostgres(TEST_DATABASE_URL) : postgresFolder && ownPostgres;
  describeWith(title, start, 'PostgreSQL (initdb) is not installed and TEST_DATABASE_URL is not set', suite);
}

/** A suite with an empty database, before which it may `startPgBouncer`. TEST_DATABASE_URL cannot stand in for it. */
export function describeWithPgBouncer(title: string, suite: (server: { url: string }) => void) {
  const start = pgBouncerFolder && postgresFolder && ownPostgres;
  describeWith(title, start, 'pgbouncer or PostgreSQL (initdb) is not installed', suite);
}

/** A suite with an empty MariaDB of its own. */
export function describeWithMariadb(title: string, suite: (server: { url: string }) => void) {
  describeWith(title, mariadbFolder && startMariadb, 'MariaDB (mariadbd) is not installed', suite);
}

/** A suite with a Redis that may be shared: give keys and queues names of their own, and never flush it. */
export function describeWithRedis(title: string, suite: (server: { url: string; connection: any }) => void) {
  const start = TEST_REDIS_URL ? async () => givenRedis(TEST_REDIS_URL) : redisFolder && (() => startRedis());
  describeWith(title, start, 'redis-server is not installed and TEST_REDIS_URL is not set', suite);
}

/** A suite with a Redis that it may `stop`, `start`, `freeze` and `thaw`. TEST_REDIS_URL cannot stand in for it. */
export function describeWithOwnRedis(
  title: string,
  args: string[],
  suite: (server: Awaited<ReturnType<typeof startRedis>>) => void,
) {
  const start = redisFolder && (() => startRedis(args));
  describeWith(title, start, 'redis-server is not installed, and these tests stop and start their own', suite);
}

function describeWith(title: string, start, lack: string, suite) {
  describe(title, () => {
    const server: any = {};
    before('start the server', async function () {
      if (!start) {
        if (CI === 'true') throw new Error(`CI must not skip "${title}": ${lack}.`);
        console.warn(`\n  Skipped "${title}": ${lack}.`);
        this.skip();
      }
      this.timeout(120_000);
      Object.assign(server, await start(this));
    });
    // Nested, so that the suite's own hooks run only while there is a server.
    describe('', function () {
      suite.call(this, server);
    });
    after('stop the server', () => server.close?.());
  });
}
