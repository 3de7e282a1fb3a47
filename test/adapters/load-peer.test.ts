import { expect } from 'chai';
import { ConfigurationError } from 'cqs-pipeline';
import { checkPeerVersion, loadPeer, OLDEST_PEERS, peerTooOld } from '../../src/adapters/load-peer';
import { readProjectFile } from '../support/project';

describe('an optional peer', () => {
  const check = (version) => () => checkPeerVersion('cqs-pipeline/postgres', 'pg', version);

  it('is refused by name and version if it is too old', () => {
    for (const version of ['7.18.2', '8.2.0', '8.9.12']) {
      expect(check(version)).to.throw(
        ConfigurationError,
        `cqs-pipeline/postgres needs pg ${OLDEST_PEERS.pg} or later, but ${version} is installed. Run: npm install pg@latest`,
      );
    }
  });

  it('passes from the oldest version on, and if its version cannot be read', () => {
    for (const version of [OLDEST_PEERS.pg, '8.100.0', '9.0.0-beta.1', '10.0.0', undefined]) {
      expect(check(version)).not.to.throw();
    }
  });

  it('is refused without a version where a feature is missing', () => {
    expect(peerTooOld('cqs-pipeline/postgres', 'pg').message).to.include('or later, but an older one is installed');
  });

  it('is named if it is missing, and its own errors are left alone', () => {
    const failing = (error) => () =>
      loadPeer('cqs-pipeline/postgres', 'pg', () => {
        throw error;
      });
    expect(failing({ code: 'MODULE_NOT_FOUND' })).to.throw(ConfigurationError, 'Run: npm install pg');
    expect(failing(new RangeError('its own'))).to.throw(RangeError, 'its own');
  });

  it('has no range that could block an install', () => {
    const { peerDependencies, peerDependenciesMeta } = JSON.parse(readProjectFile('package.json'));
    for (const name of Object.keys(peerDependenciesMeta)) expect(peerDependencies[name], name).to.equal('*');
  });

  it('is tested on the oldest version that its adapter accepts', () => {
    const { dependencies } = JSON.parse(readProjectFile('test/stacks/oldest.json'));
    const { devDependencies } = JSON.parse(readProjectFile('package.json'));
    for (const [name, oldest] of Object.entries(OLDEST_PEERS)) {
      expect(dependencies[name] ?? devDependencies[name].replace('^', ''), name).to.equal(oldest);
    }
  });
});
