import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Pool } from 'pg';
import { describeWithOwnRedis, describeWithPostgres } from '../support/servers';

/** It ends once the importer and its workers, which share its output, have all ended. */
function start(args: string[], env = {}) {
  const options = { env: { ...process.env, REDIS_URL: '', DATABASE_URL: '', ...env }, timeout: 150_000 };
  return new Promise<any>((resolve) =>
    execFile(
      process.execPath,
      [join(__dirname, '../../samples/catalog/queue.js'), ...args],
      options,
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

describe("the catalogue's import through the queue", function () {
  this.timeout(180_000);

  it('says in one line what is missing or wrong', async () => {
    expect(await start([])).to.eql({
      code: 1,
      stdout: '',
      stderr: 'Set REDIS_URL and DATABASE_URL. The workers share a Redis server and a PostgreSQL server.\n',
    });
    expect((await start(['--workers', '0'])).stderr).to.match(/^Usage: /);
  });

  describeWithPostgres('on PostgreSQL', (postgres) => {
    describeWithOwnRedis('and Redis', [], (redis) => {
      let folder, file;
      const importFile = () => start(['--workers', '2', file], { REDIS_URL: redis.url, DATABASE_URL: postgres.url });
      before(() => {
        folder = mkdtempSync(join(tmpdir(), 'catalog-'));
        const good = Array.from({ length: 300 }, (_, n) => `{"name":"part-${n % 100}","version":"1.0.${n}"}`);
        writeFileSync((file = join(folder, 'own.jsonl')), ['{"name":"a","version":"1"}', '{oops}', ...good].join('\n'));
      });
      after(() => rmSync(folder, { recursive: true }));

      it('saves the good records, reports the others, and leaves no worker', async () => {
        const { code, stdout, stderr } = await importFile();
        expect([code, stderr]).to.eql([0, '']);
        expect(stdout)
          .to.include('300 saved, 2 refused')
          .and.match(/version must be a Semantic.*\n .*own.jsonl:1\n/);
        const pool = new Pool({ connectionString: postgres.url });
        const { rows } = await pool.query('SELECT count(*)::int FROM catalog.releases').finally(() => pool.end());
        expect(rows).to.eql([{ count: 300 }]);
      });

      it('stops with the reason if Redis is down', async () => {
        await redis.stop();
        const { code, stderr } = await importFile();
        expect(code).to.equal(1);
        expect(stderr).to.match(/The import stopped at .*own.jsonl:\d+. The queue is unavailable for now. It is safe/);
      });
    });
  });
});
