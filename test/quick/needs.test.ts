import { expect } from 'chai';
import { join } from 'node:path';
import { needsProcessOrServer } from './needs';

const isSlow = (path) => needsProcessOrServer(join(__dirname, '..', path));

describe('the quick tests', () => {
  it('take in a test of the core', () => expect(isSlow('errors/errors.test.js')).to.be.false);
  it('leave out one that starts a process', () => expect(isSlow('samples/one-file.test.js')).to.be.true);
  it('leave out one that starts it through another file', () => expect(isSlow('docs.test.js')).to.be.true);
  it('leave out one that starts a web server', () => expect(isSlow('adapters/nest/errors.test.js')).to.be.true);
  it('leave out whatever uses a test server', () => expect(isSlow('support/servers.js')).to.be.true);
});
