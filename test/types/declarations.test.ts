import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/project';

const tsc = (...args) =>
  spawnSync(process.execPath, [join(projectRoot, 'node_modules/typescript-7/bin/tsc'), ...args], { encoding: 'utf8' });

describe('the published declarations', () => {
  // One that names a member marked as internal compiles in the source, but not for a user without skipLibCheck.
  it('compile by themselves', function () {
    this.timeout(300_000);
    const folder = mkdtempSync(join(projectRoot, 'dist/declarations-'));
    try {
      expect(tsc('-p', projectRoot, '--emitDeclarationOnly', '--noCheck', '--outDir', folder).status).to.equal(0);
      const compilerOptions = { module: 'node20', types: ['node'], strict: true, noEmit: true };
      writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['src'] }));
      expect(tsc('-p', folder, '--pretty', 'false')).to.include({ stdout: '', status: 0 });
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
