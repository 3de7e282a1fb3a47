import { cpSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { projectRoot } from './project';

const LEFT_OUT = ['.git', 'coverage', 'dist', 'node_modules'];

/** Makes what a clone is after `npm ci`. Building the package there leaves alone the dist/ that is being run. */
export function copyCheckoutTo(folder: string) {
  const filter = (path) => !LEFT_OUT.includes(relative(projectRoot, path)) && !path.endsWith('.tgz');
  cpSync(projectRoot, folder, { recursive: true, filter });
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'), 'junction');
}
