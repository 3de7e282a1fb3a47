import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PrismaPg } from '@prisma/adapter-pg';
import { expect } from 'chai';
import { ConfigurationError, Query, transaction } from 'cqs-pipeline';
import { Pool } from 'pg';
import { busOf, gate, operation, rejectionOf } from '../../../support/buses';
import { describeWithPostgres } from '../../../support/servers';
import { watchStatements } from '../cuts';
import { poolOn } from '../databases';
import { NOTES_TABLE, orms } from './orms';
import { databaseOf, recipe, runNode } from './recipes';

describeWithPostgres('Prisma, which merges the calls of one tick', function (this: Mocha.Suite, server) {
  this.timeout(120_000);
  if (orms.Prisma!.needsNewerPg) return;
  const database = poolOn(server);
  let prisma, transactions, folder;
  const ids = async () => (await database.client.query('SELECT id FROM notes ORDER BY id')).rows.map(({ id }) => id);
  const run = (handle, how?) => {
    const Run = operation('Run', handle, how);
    return busOf([Run], [transaction(transactions)]).send(Run);
  };
  /** Runs four commands, which all take their second step in the same tick. */
  function inOneTick(first, second) {
    const allAreReady = gate();
    let ready = 0;
    async function handle(id) {
      await first(id);
      if (++ready === 4) allAreReady.open();
      await allAreReady.opened;
      return second(id);
    }
    return Promise.all([1, 2, 3, 4].map((id) => run(() => handle(id)).catch(({ message }) => message)));
  }

  before(async () => {
    await database.client.query(`${NOTES_TABLE};
      CREATE TABLE authors (id int PRIMARY KEY);
      CREATE TABLE books (id int PRIMARY KEY, author_id int REFERENCES authors)`);
    ({ prisma, transactions } = await databaseOf('prisma', database.client));
    ({ folder } = await recipe('prisma'));
  });
  beforeEach(() => database.client.query('TRUNCATE notes, authors, books'));

  it('gives a command the wrong transaction without the extension, which is why there is one', async () => {
    const { PrismaClient } = createRequire(folder)(join(folder, 'src/generated/client.js'));
    const bare = new PrismaClient({ adapter: new PrismaPg(transactions.pool) });
    const found = await inOneTick(
      (id) => bare.note.create({ data: { id } }),
      (id) => bare.note.findUnique({ where: { id } }),
    );
    expect(found).to.include(null);
  });

  it('warns of a program that forgets the extension, and of no other', async () => {
    const file = join(folder, 'src/database.js');
    const code = readFileSync(file, 'utf8');
    const warningsOf = async (variant) => {
      writeFileSync(join(folder, 'src/variant.js'), `${variant}\nexports.prisma.$connect();`);
      return (await runNode(['-r', 'reflect-metadata', 'src/variant.js'], folder, { DATABASE_URL: server.url })).stderr;
    };
    expect(await warningsOf(code.replace(/\.\$extends\(.*\)/, ''))).to.contain('without prismaExtension');
    expect(await warningsOf(code)).to.equal('');
  });

  it('refuses to let the pool be taken for settings, as an adapter with another copy of pg would', () => {
    expect(() => new Pool(transactions.pool)).to.throw(ConfigurationError, 'Run "npm ls pg"');
  });

  it('keeps nested writes, findUniqueOrThrow and fluent relations each in their command', async () => {
    const found = await inOneTick(
      (id) => prisma.author.create({ data: { id, books: { create: [{ id: id * 10 }] } } }),
      (id) =>
        Promise.all([
          prisma.author.findUniqueOrThrow({ where: { id } }),
          prisma.author.findUnique({ where: { id } }).books(),
        ]),
    );
    expect(found).to.eql([1, 2, 3, 4].map((id) => [{ id }, [{ id: id * 10, authorId: id }]]));
  });

  it('keeps each $transaction([…]) in its command, and undoes it with that', async () => {
    const outcomes = await inOneTick(
      () => {},
      async (id) => {
        const { note } = prisma;
        const [, , count] = await prisma.$transaction([
          note.create({ data: { id } }),
          prisma.$executeRaw`INSERT INTO notes VALUES (${id + 10})`,
          note.count({ where: { id: { in: [id, id + 10] } } }),
        ]);
        if (id % 2) throw new Error('odd');
        return count;
      },
    );
    expect([outcomes, await ids()]).to.eql([
      ['odd', 2, 'odd', 2],
      [2, 4, 12, 14],
    ]);
  });

  it('undoes only a $transaction([…]) that fails and is caught', async () => {
    const add = (id) => prisma.note.create({ data: { id } });
    await run(async () => {
      await add(1);
      expect((await rejectionOf(prisma.$transaction([add(2), add(1)]))).code).to.equal('P2002');
      await add(3);
    });
    expect(await ids()).to.eql([1, 3]);
  });

  it("shows a command's uncommitted row to no query and no outside code that reads in the same tick", async () => {
    const written = gate();
    const read = () => written.opened.then(() => prisma.note.findUnique({ where: { id: 1 }, select: { id: true } }));
    const others = Promise.all([run(read, { base: Query }), read()]);
    const own = run(async () => {
      const reading = read();
      await prisma.note.create({ data: { id: 1 } });
      written.open();
      await others;
      return reading;
    });
    expect([await own, await others]).to.eql([{ id: 1 }, [null, null]]);
  });

  it('still merges the reads of one command', async () => {
    const texts: string[] = [];
    database.client.once('acquire', (client) => watchStatements(client, (sent: any) => texts.push(sent.text ?? sent)));
    await run(() => Promise.all([1, 2, 3].map((id) => prisma.note.findUnique({ where: { id } }))));
    expect(texts.map((text) => text.split(' ')[0])).to.eql(['BEGIN', 'SELECT', 'COMMIT']);
  });
});
