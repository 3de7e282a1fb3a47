import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';

describe('npm run serve:nest', function () {
  this.timeout(120_000);
  let server;
  after(() => server.kill('SIGKILL'));

  it('listens on loopback, shows its message in Swagger, and ends on SIGTERM', async () => {
    const program = join(__dirname, '../../samples/nest/main.js');
    const env = { ...process.env, PORT: '0' };
    server = spawn(process.execPath, [program], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    const banner = String(await once(server.stdout, 'data'));
    const url = /http:\/\/127\.0\.0\.1:\d+/.exec(banner)![0];

    const { components }: any = await (await fetch(`${url}/api-json`)).json();
    expect(components.schemas.AddNotes.properties.titles).to.include({ type: 'array', maxItems: 20 });
    server.kill('SIGTERM');
    expect(await once(server, 'exit')).to.deep.equal([null, 'SIGTERM']);
  });
});
