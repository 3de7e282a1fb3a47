import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/project';

const compilerOptions = {
  target: 'ES2022',
  lib: ['ES2023'],
  module: 'node20',
  types: ['node', 'reflect-metadata'],
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  noEmit: true,
};

/**
 * Gives a compiler's errors for the program in `folder`. The program sees what a user's does: the package's `exports`
 * and its emitted declarations, which lack all that is marked as internal.
 */
export async function compileAgainstPackage(folder: string, compiler: string): Promise<string> {
  const copy = mkdtempSync(join(projectRoot, 'dist/package-'));
  try {
    cpSync(join(projectRoot, 'package.json'), join(copy, 'package.json'));
    cpSync(join(projectRoot, folder), join(copy, 'program'), { recursive: true });
    writeFileSync(join(copy, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['program'] }));
    const emit = ['-p', projectRoot, '--emitDeclarationOnly', '--noCheck', '--outDir', join(copy, 'dist')];
    return (await errorsOf('typescript-7', emit)) || (await errorsOf(compiler, ['-p', copy]));
  } finally {
    rmSync(copy, { recursive: true });
  }
}

function errorsOf(compiler: string, args: string[]): Promise<string> {
  const tsc = join(projectRoot, 'node_modules', compiler, 'bin/tsc');
  return new Promise((resolve) =>
    execFile(process.execPath, [tsc, ...args], (error, stdout) => resolve(error ? stdout || error.message : '')),
  );
}
