import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { describeWithPostgres } from '../support/servers';

function start(args: string[], env = {}) {
  const options = { cwd: join(__dirname, '../../..'), env: { ...process.env, DATABASE_URL: '', ...env } };
  return new Promise<any>((resolve) =>
    execFile(process.execPath, ['dist/samples/catalog/main.js', ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

describe('npm start', function () {
  this.timeout(180_000);

  it('imports node_modules and gives its tour, with no server', async () => {
    const { code, stdout, stderr } = await start([]);
    expect({ code, stderr }).to.eql({ code: 0, stderr: '' });
    expect(stdout)
      .to.match(/^\d{3,} saved, \d+ refused$/m)
      .and.match(/× name is missing; version is missing\n +node_modules\S+package.json:1/)
      .and.include('BrokenRuleError: @tour/library is needed by @tour/app.')
      .and.match(/attempt 1 deletes.*injected.*\n.*attempt 2 deletes/)
      .and.match(/attempt 1 announces.*injected.*\n.*attempt 2 .*\n.*heard once: owner deleted @tour\/app\n\n/)
      .and.match(/policy +authorization: OwnsComponent/);
  });

  it('says in one line what is wrong with its arguments', async () => {
    expect(await start(['nowhere'])).to.eql({ code: 1, stdout: '', stderr: 'There is no file or folder nowhere.\n' });
    expect((await start(['a', 'b'])).stderr).to.match(/^Usage: /);
  });

  describeWithPostgres('with DATABASE_URL', (server) => {
    let folder;
    before(() => (folder = mkdtempSync(join(tmpdir(), 'catalog-'))));
    after(() => rmSync(folder, { recursive: true }));

    it('imports a file from where the command was typed, twice', async () => {
      writeFileSync(join(folder, 'own.jsonl'), '{"name":"a","version":"1"}\n\nnull\n{"name":"b","version":"1.0.0"}');
      for (let round = 0; round < 2; round++) {
        const { code, stdout, stderr } = await start(['own.jsonl'], { DATABASE_URL: server.url, INIT_CWD: folder });
        expect(code, stderr).to.equal(0);
        expect(stdout)
          .to.include('1 saved, 2 refused')
          .and.match(/version must be a Semantic.*\n +own.jsonl:1\n.*must be an object\n +own.jsonl:3/);
      }
    });
  });
});
