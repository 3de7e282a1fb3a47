import { expect } from 'chai';
import { createHash } from 'node:crypto';
import { filesUnder, readProjectFile } from '../support/project';
import { describeWithPostgres, describeWithRedis } from '../support/servers';
import { compileAgainstPackage } from './compile-against-package';

const FOLDER = 'test/releases/0.1.0';

/** Each export of a part is one scene, which asserts what it expects. */
function runs(part: string, server?: { url: string }) {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  for (const [name, scene] of Object.entries<any>(require(`./0.1.0/${part}`))) {
    it(`${part}: ${name}`, () => scene(server?.url));
  }
}

describe('a program of release 0.1.0', () => {
  it('is as it was written: where it fails, mend the package', () => {
    const hash = createHash('sha256');
    for (const path of filesUnder(FOLDER, '.ts').sort()) hash.update(readProjectFile(path).replaceAll('\r', ''));
    expect(hash.digest('hex')).to.equal('ad7cf15b610376b1231a8e98d2556fb3c3a5f0317bf1f3d87dcc227be6acaf2d');
  });

  for (const compiler of ['typescript', 'typescript-7']) {
    it(`compiles with ${compiler}`, async function () {
      this.timeout(300_000);
      expect(await compileAgainstPackage(FOLDER, compiler)).to.equal('');
    });
  }

  for (const part of ['errors', 'input', 'bus', 'own-decorators', 'built-in-decorators', 'services']) runs(part);
  for (const part of ['testing', 'http', 'opentelemetry']) runs(part);
  describeWithPostgres('on PostgreSQL', (server) => runs('postgres', server));
  describeWithRedis('on Redis', (server) => ['redis', 'bullmq'].forEach((part) => runs(part, server)));
});
