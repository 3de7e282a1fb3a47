// What a user does: installs the package outside the checkout, and runs commands there.
import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { copyCheckoutTo } from '../support/copy-checkout';
import { manifest } from '../support/project';
import { userEnvironment } from '../support/user-environment';

export const environment = {
  ...userEnvironment,
  // npm puts the checkout's programs on the path, where a user has none of them.
  PATH: process.env.PATH.replace(/[^:]*node_modules\/\.bin:/g, ''),
  NO_COLOR: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

export class UserProject {
  constructor(public folder: string) {}

  /** An empty project beside the clone. */
  static create() {
    const project = new UserProject(mkdtempSync(join(workspace().folder, 'app-')));
    project.write('package.json', { private: true });
    return project;
  }

  write(path, content) {
    const file = join(this.folder, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  }

  attempt(command, ...args) {
    const { status, stdout, stderr } = spawnSync(command, args, {
      cwd: this.folder,
      env: environment,
      encoding: 'utf8',
    });
    return { status, stdout, all: stdout + stderr };
  }

  run(command, ...args) {
    const { status, stdout, all } = this.attempt(command, ...args);
    expect(status, `${command} ${args.join(' ')}\n${all}`).to.equal(0);
    return stdout;
  }
}

let packed;

/** A folder that holds a clone, in which `npm pack` has made the tarball. */
export function workspace(): { folder: string; clone: string; tarball: string } {
  if (packed) return packed;
  const folder = mkdtempSync(join(tmpdir(), 'cqs-package-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const clone = join(folder, manifest.name);
  copyCheckoutTo(clone);
  new UserProject(clone).run('npm', 'pack');
  return (packed = { folder, clone, tarball: join(clone, `${manifest.name}-${manifest.version}.tgz`) });
}
