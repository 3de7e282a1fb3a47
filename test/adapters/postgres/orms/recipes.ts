import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { blocksOf, projectRoot } from '../../../support/project';

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.CommonJS,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

/** Models beside the recipe's own, for the tests of relations. */
const MORE_MODELS = `
model Author {
  id    Int    @id
  books Book[]
  @@map("authors")
}
model Book {
  id       Int    @id
  authorId Int    @map("author_id")
  author   Author @relation(fields: [authorId], references: [id])
  @@map("books")
}
`;

export const runNode = (args: string[], cwd: string, env = {}) =>
  promisify(execFile)(process.execPath, args, { cwd, env: { ...process.env, ...env } });

/** Generating needs no schema engine, but the command downloads one unless it is told where one is. */
const generatePrismaClient = (folder) =>
  runNode([require.resolve('prisma/build/index.js'), 'generate', '--no-hints'], folder, {
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    CHECKPOINT_DISABLE: '1',
  });

async function build(name: string) {
  const page = `docs/recipes/${name}.md`;
  const folder = mkdtempSync(join(projectRoot, 'dist', `recipe-${name}-`));
  for (const { file, code, language } of blocksOf(page).filter(({ file }) => file)) {
    mkdirSync(dirname(join(folder, file!)), { recursive: true });
    writeFileSync(join(folder, file!), language === 'prisma' ? code + MORE_MODELS : code);
  }
  if (name === 'prisma') await generatePrismaClient(folder);
  const sources = new Map<string, string>();
  for (const file of readdirSync(folder, { recursive: true }) as string[]) {
    if (!file.endsWith('.ts')) continue;
    sources.set(file, readFileSync(join(folder, file), 'utf8'));
    writeFileSync(join(folder, file.replace(/ts$/, 'js')), ts.transpile(sources.get(file)!, compilerOptions));
  }
  return { folder, sources, output: blocksOf(page).find(({ language }) => language === 'text')!.code };
}

const built = new Map<string, ReturnType<typeof build>>();

/** The files of a recipe of the manual, written out and compiled. */
export function recipe(name: string) {
  if (!built.has(name)) built.set(name, build(name));
  return built.get(name)!;
}

/** What the recipe's `database.ts` exports, with the test's client in place of the pool that it would make. */
export async function databaseOf(name: string, client) {
  const file = join((await recipe(name)).folder, 'src/database.js');
  const code = readFileSync(file, 'utf8');
  const ownPool = /^const client = new .*$/m;
  if (!ownPool.test(code)) throw new Error(`The recipe for ${name} no longer declares "client".`);
  const exports: any = {};
  // MikroORM wants an address, though it never connects to it.
  const env = { DATABASE_URL: client.options?.connectionString ?? 'postgres://pglite.invalid/postgres' };
  const evaluate = new Function('exports', 'require', 'process', 'client', code.replace(ownPool, ''));
  evaluate(exports, createRequire(file), { env }, client);
  return exports;
}
