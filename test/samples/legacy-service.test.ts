import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { projectRoot } from '../support/project';

describe('the legacy service sample', () => {
  it('refuses the same calls before and after, and afterwards with typed errors', async () => {
    const { stdout, stderr } = await promisify(execFile)(process.execPath, [
      join(projectRoot, 'dist/samples/legacy-service/main.js'),
    ]);
    const outcomesIn = (text) => [...text.matchAll(/deleteItem\(.*?\) +(\w+)/g)].map((match) => match[1]);
    const [before, after] = stdout.split('After\n').map(outcomesIn);
    expect(before).to.eql(['Error', 'Error', 'Error', 'Error', 'deleted', 'Error']);
    expect(after).to.eql([
      'ForbiddenError',
      'UnauthenticatedError',
      'InvalidInputError',
      'BrokenRuleError',
      'deleted',
      'NotFoundError',
    ]);
    expect(stdout).to.include('validation: ItemIsDeletable, ItemExists');
    expect(stderr).to.equal('');
  });
});
