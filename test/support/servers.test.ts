import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';

describe('suites that need a server, where there is none', function () {
  this.timeout(60_000);
  function runWith(env) {
    const spec = join(__dirname, 'servers/fixtures/without-programs.js');
    const mocha = [require.resolve('mocha/bin/mocha.js'), '--no-config', '--delay', spec];
    const { status, stdout, stderr } = spawnSync(process.execPath, mocha, { env, encoding: 'utf8' });
    return { status, output: stdout + stderr };
  }

  it('are skipped, each with its reason', () => {
    const { status, output } = runWith({});
    expect(output)
      .to.contain('Skipped "tables": PostgreSQL (initdb) is not installed and TEST_DATABASE_URL is not set.')
      .and.contain('Skipped "keys": redis-server is not installed and TEST_REDIS_URL is not set.')
      .and.contain('Skipped "outages": redis-server is not installed, and these tests stop and start their own.');
    expect(status).to.equal(0);
  });

  it('fail in CI', () => {
    const { status, output } = runWith({ CI: 'true' });
    expect([status, output.match(/CI must not skip/g)?.length]).to.eql([3, 3]);
  });
});
