import { join } from 'node:path';
import { expect } from 'chai';
import { orms } from '../adapters/postgres/orms/orms';
import { recipe } from '../adapters/postgres/orms/recipes';
import { typeCheck } from '../support/type-check';

describe('the type of transactions.pool', function () {
  this.timeout(300_000);

  it('is taken by each ORM with no cast, and is no `any`', async () => {
    const files = new Map<string, string>();
    for (const { recipe: name } of Object.values(orms)) {
      for (const [file, code] of (await recipe(name)).sources) files.set(join(name, file), code);
      expect(files.get(join(name, 'src/database.ts'))).not.to.match(/\bas\b|\bany\b/);
    }
    const start = `import { PGlite } from '@electric-sql/pglite';
      import { postgresTransactions } from 'cqs-pipeline/postgres';`;
    files.set('pglite.ts', `${start} export const pool: import('pg').Pool = postgresTransactions(new PGlite()).pool;`);
    files.set('wrong.ts', `${start} export const pool: string = postgresTransactions(new PGlite()).pool;`);
    files.set(
      'prisma/src/extended.ts',
      `import { prismaExtension } from 'cqs-pipeline/postgres';
      import type { PrismaClient } from './generated/client';
      declare const client: PrismaClient;
      const prisma = client.$extends({ client: { $ping: () => 1 } }).$extends(prismaExtension);
      export const kept: number = prisma.$ping();
      // @ts-expect-error
      void prisma.note.create({ data: { id: 'one' } });`,
    );
    const faulty = [...typeCheck(files)].filter(([, errors]) => errors.length > 0);
    expect(
      faulty.map(([file]) => file),
      faulty.join('\n'),
    ).to.eql(['wrong.ts']);
  });
});
