import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { TimeoutError, timeout, transaction } from 'cqs-pipeline';
import { CamelCasePlugin, MysqlDialect, sql } from 'kysely';
import { createPool } from 'mysql2';
import ts from 'typescript';
import { busOf, gate, operation, rejectionOf } from '../../support/buses';
import { codeBlocksOf, projectRoot } from '../../support/project';
import { describeWithMariadb } from '../../support/servers';

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.CommonJS,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

describeWithMariadb("the manual's runner on MariaDB", (server) => {
  let folder, runner;
  const runNode = (...args) =>
    promisify(execFile)(process.execPath, args, { cwd: folder, env: { ...process.env, DATABASE_URL: server.url } });

  before(async () => {
    folder = mkdtempSync(join(projectRoot, 'dist', 'recipe-mariadb-'));
    for (const { file, code } of codeBlocksOf('docs/recipes/mariadb.md')) {
      writeFileSync(join(folder, basename(file!).replace(/ts$/, 'js')), ts.transpile(code, compilerOptions));
    }
    const { mariadbTransactions } = createRequire(__filename)(join(folder, 'mariadb-transactions.js'));
    const dialect = new MysqlDialect({ pool: createPool(server.url) });
    runner = mariadbTransactions({ dialect, plugins: [new CamelCasePlugin()] });
    await sql`CREATE TABLE notes (text varchar(200), written_by text)`.execute(runner.fallback);
  });
  afterEach(() => runner.fallback.deleteFrom('notes').execute());
  after(() => runner.fallback.destroy().then(() => rmSync(folder, { recursive: true })));

  const notes = () => runner.fallback.selectFrom('notes').selectAll().execute();
  const add = (db, text) => db.insertInto('notes').values({ text, writtenBy: 'ann' }).execute();
  function send(handle, ...decorators) {
    const Work = operation('Work', (_, context) => handle(context.transaction.handle));
    return busOf([Work], [transaction(runner), ...decorators]).send(Work);
  }

  it("passes runnerContract, in the recipe's own test", async () => {
    const { stdout } = await runNode('--test-reporter=tap', 'mariadb-transactions.test.js').catch((error) => error);
    expect(stdout, stdout).to.match(/# pass 12\n# fail 0\n/);
  }).timeout(60_000);

  it("runs the recipe's command", async () => {
    await runNode('-e', "const n = require('./notes'); n.bus.send(n.AddNote, { text: 'hi' }).then(() => n.pool.end())");
    expect(await notes()).to.eql([{ text: 'hi', writtenBy: null }]);
  });

  it("applies Kysely's plugins", async () => {
    const read = await send((db) => add(db, 'a').then(() => db.selectFrom('notes').selectAll().execute()));
    expect([read, await notes()]).to.eql(Array(2).fill([{ text: 'a', writtenBy: 'ann' }]));
  });

  it("refuses Kysely's own transaction, whose BEGIN would commit the command's", async () => {
    const error = await rejectionOf(send((db) => add(db, 'a').then(() => db.transaction().execute(() => {}))));
    expect([error.message, await notes()]).to.eql([
      'Within a command, Kysely cannot stream or open a transaction. Send a nested command.',
      [],
    ]);
  });

  it('commits nothing after a timeout within a statement', async () => {
    const ended = gate();
    async function transfer(db) {
      await add(db, 'debit');
      await sql`SELECT SLEEP(0.4)`.execute(db);
      await add(db, 'credit');
    }
    const error = await rejectionOf(send((db) => transfer(db).finally(ended.open), timeout({ ms: 300 })));
    await ended.opened;
    expect(error).to.be.instanceOf(TimeoutError);
    expect(await notes()).to.eql([]);
  });

  it('fails a command that catches the loss of its connection', async () => {
    const work = async (db) => {
      await add(db, 'a');
      await sql`KILL CONNECTION_ID()`.execute(db).catch(() => {});
      await add(db, 'b').catch(() => {});
    };
    await rejectionOf(send(work));
    expect(await notes()).to.eql([]);
  });
});
