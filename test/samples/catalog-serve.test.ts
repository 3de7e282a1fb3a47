import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';

describe('npm run serve', function () {
  this.timeout(120_000);
  let server, url, banner;
  before(async () => {
    const env = { ...process.env, DATABASE_URL: '', PORT: '0' };
    const program = join(__dirname, '../../samples/catalog/serve.js');
    server = spawn(process.execPath, [program], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    banner = String(await once(server.stdout, 'data'));
    url = /http:\S+/.exec(banner)![0];
  });
  after(() => server.kill('SIGKILL'));

  async function call(method, path, caller?, body?, more = {}) {
    const headers = {
      'content-type': 'application/json',
      ...(caller && { authorization: `Bearer ${caller}` }),
      ...more,
    };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    return `${response.status} ${await response.text()}`;
  }

  it('listens on loopback, and says that its authentication is a demo', () => {
    expect(banner).to.include('http://127.0.0.1:').and.include('DEMO AUTHENTICATION');
  });

  it('saves, finds and deletes a component', async () => {
    const component = { name: '@scope/a', version: '1.0.0' };
    expect(await call('POST', '', undefined, component)).to.match(/^401/);
    expect(await call('POST', '', 'not a name', component)).to.match(/^401.*with any name/);
    expect(await call('POST', '', 'one', component)).to.equal('200 "@scope/a@1.0.0"');
    expect(await call('GET', '/@scope%2Fa')).to.match(/^200 .*"owner":"one"/);
    expect(await call('DELETE', '/@scope%2Fa', 'two')).to.match(/^403/);
    const announced = once(server.stdout, 'data');
    expect(await call('DELETE', '/@scope%2Fa', 'one')).to.equal('204 ');
    expect(String(await announced)).to.equal('one deleted @scope/a\n');
    expect(await call('GET', '/@scope%2Fa')).to.match(/^404/);
  });

  it('ends cleanly on SIGTERM', async () => {
    server.kill('SIGTERM');
    expect(await once(server, 'exit')).to.eql([0, null]);
  });
});
