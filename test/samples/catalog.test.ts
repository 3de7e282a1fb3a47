import { expect } from 'chai';
import { ConflictError } from 'cqs-pipeline';
import { createCatalog } from '../../samples/catalog/catalog';
import { DeleteComponent, FindComponent, SaveComponent } from '../../samples/catalog/components/messages';
import { importRecords } from '../../samples/catalog/import/import-records';
import { ComponentStore } from '../../samples/catalog/storage/component-store';
import { openDatabase } from '../../samples/catalog/storage/database';
import { migrate } from '../../samples/catalog/storage/migrations';
import { readProjectFile } from '../support/project';
import { describeWithPostgres } from '../support/servers';
import { until } from '../support/servers/until';

const as = (id) => ({ principal: { id, permissions: ['components:write', 'components:delete'] } });
const failureOf = (work) =>
  work.then(
    () => expect.fail('It succeeded.'),
    (error) => error,
  );
const library = { name: 'library', version: '1.0.0' };

describe('the catalogue on PGlite', () => catalogSuite({ url: undefined }));

describeWithPostgres('the catalogue on a server', (server) => {
  it('is migrated by several processes at once', async () => {
    const databases = await Promise.all([1, 2, 3, 4].map(() => openDatabase(server.url)));
    expect((await databases[0].client.query('SELECT * FROM catalog.migrations')).rows).to.eql([
      { version: 1 },
      { version: 2 },
    ]);
    await Promise.all(databases.map((database) => database.close()));
  });

  describe('', () => catalogSuite(server));
});

function catalogSuite(server) {
  let database, bus, news;
  before(async function () {
    this.timeout(120_000);
    database = await openDatabase(server.url);
  });
  after(() => database.close());
  beforeEach(async () => {
    await database.client.query('TRUNCATE catalog.components, catalog.announcements, catalog_jobs.job CASCADE');
    news = [];
    bus = createCatalog(database, { announce: (text) => news.push(text) });
  });
  const find = (name) => bus.send(FindComponent, { name });
  const refusalOf = async (...call) => String(await failureOf(bus.send(...call)));

  it('gives back what was saved, quotes and all', async () => {
    const release = {
      version: '1.0.0-rc.1',
      description: `'); DROP TABLE catalog.releases; -- \\u0000 $1 😀`,
      license: 'MIT',
      author: { name: 'Équipe', email: 'team@example.com', url: 'example.com' },
      repository: { type: 'git', url: 'git@example.com:a.git' },
      dependencies: [{ name: 'b', range: '>=1 <2' }],
    };
    expect(await bus.send(SaveComponent, { name: '@s/a', ...release }, as('one'))).to.equal('@s/a@1.0.0-rc.1');
    expect(await find('@s/a')).to.eql({ name: '@s/a', owner: 'one', releases: [release] });
  });

  it('keeps each version once when a file is imported twice', async () => {
    const inputs = [library, { ...library, version: '2.0.0' }, { name: 'library' }, { ...library, license: 'MIT' }];
    const records = [
      ...inputs.map((input, line) => ({ file: 'f', line, input })),
      { file: 'f', line: 9, problem: 'x' },
    ];
    for (let round = 0; round < 2; round++) {
      expect(await importRecords(bus, records)).to.include({ saved: 3, refused: 2 });
      expect((await find('library')).releases).to.eql([
        { version: '1.0.0', license: 'MIT', dependencies: [] },
        { version: '2.0.0', dependencies: [] },
      ]);
    }
  });

  it('refuses text that PostgreSQL cannot store, wherever it stands', async () => {
    for (const text of ['a\0b', 'a\uD83Db', '\uDE00']) {
      for (const part of [
        { description: text },
        { license: text },
        { author: { name: text } },
        { author: { name: 'a', url: `https://example.com/${text}` } },
        { author: { name: 'a', email: `${text}@example.com` } },
        { repository: { url: text } },
        { repository: { url: 'a', type: text } },
        { dependencies: [{ name: 'b', range: text }] },
      ]) {
        const error = await failureOf(bus.send(SaveComponent, { ...library, ...part }, as('one')));
        expect(error.message).to.include('must not hold a NUL or a lone surrogate, which PostgreSQL cannot store');
      }
      expect(await refusalOf(FindComponent, { name: text })).to.include('name must be a package name');
    }
  });

  it('lets nobody take over a name, with an old version or a new one', async () => {
    await bus.send(SaveComponent, library, as('one'));
    for (const version of ['1.0.0', '2.0.0']) {
      expect(await refusalOf(SaveComponent, { ...library, version }, as('two'))).to.match(/^ForbiddenError/);
    }
    expect((await find('library')).owner).to.equal('one');
  });

  it('gives a free name to one of those who race for it', async () => {
    const callers = ['a', 'b', 'c', 'd', 'e', 'f'];
    const outcomes = await Promise.all(
      callers.map((id) => bus.trySend(SaveComponent, { ...library, version: `1.0.0-${id}` }, as(id))),
    );
    const { owner, releases } = await find('library');
    expect(releases.map(({ version }) => version)).to.eql([`1.0.0-${owner}`]);
    expect(callers.filter((_, index) => outcomes[index].ok)).to.eql([owner]);
  });

  it('writes nothing for a caller who was the owner only when the policy looked', async () => {
    await bus.send(SaveComponent, library, as('one'));
    const store = new ComponentStore(database.client);
    expect((await failureOf(store.delete('library', 'two'))).code).to.equal('conflict');
    expect((await failureOf(store.save('library', 'two', { version: '2.0.0', dependencies: [] }))).code).to.equal(
      'conflict',
    );
    expect((await find('library')).releases).to.have.length(1);
  });

  it('deletes only what exists, is the caller’s and is not needed', async () => {
    const dependencies = [{ name: 'library', range: '*' }];
    await bus.send(SaveComponent, { ...library, dependencies }, as('one'));
    await bus.send(SaveComponent, { name: 'app', version: '1.0.0', dependencies }, as('two'));
    const target = { name: 'library' };

    expect(await refusalOf(DeleteComponent, target)).to.match(/^UnauthenticatedError/);
    expect(await refusalOf(DeleteComponent, target, { principal: { id: 'one' } })).to.include('components:delete');
    expect(await refusalOf(DeleteComponent, target, as('two'))).to.match(/^ForbiddenError/);
    expect(await refusalOf(DeleteComponent, { name: 'x' }, as('one'))).to.equal(
      'NotFoundError: There is no component x.',
    );
    expect(await refusalOf(DeleteComponent, target, as('one'))).to.equal('BrokenRuleError: library is needed by app.');
    expect((await find('library')).name).to.equal('library');

    await bus.send(DeleteComponent, { name: 'app' }, as('two'));
    await bus.send(DeleteComponent, target, as('one'));
    expect(await refusalOf(FindComponent, target)).to.match(/^NotFoundError/);
    const worker = await database.jobs.work(bus);
    await until(() => news.length === 2).finally(worker.close);
    expect(news).to.eql(['two deleted app', 'one deleted library']);
    const { rows } = await database.client.query('SELECT news FROM catalog.announcements ORDER BY id');
    expect(rows.map((row) => row.news)).to.eql(news);
  });

  it('undoes the writes and drops the event of an attempt that fails', async () => {
    await bus.send(SaveComponent, library, as('one'));
    const failAfterwards = (next) => async (message, context) => {
      await next(message, context);
      throw new ConflictError();
    };
    const faulty = createCatalog(database, {
      decorators: [{ name: 'fault', stage: 'rules', wrap: failAfterwards }],
    });
    const saved = await faulty.trySend(SaveComponent, { ...library, name: 'other' }, as('one'));
    const deleted = await faulty.trySend(DeleteComponent, { name: 'library' }, as('one'));
    expect([saved, deleted].map(({ error }: any) => error.code)).to.eql(['conflict', 'conflict']);
    expect((await database.client.query('SELECT name FROM catalog.components')).rows).to.eql([{ name: 'library' }]);
    expect((await database.client.query('SELECT id FROM catalog_jobs.job')).rows).to.eql([]);
  });

  it('finds from the cache until a command changes the catalogue', async () => {
    await bus.send(SaveComponent, library, as('one'));
    await find('library');
    await database.client.query(`UPDATE catalog.releases SET version = '1.0.1'`);
    const versions = async () => (await find('library')).releases.map(({ version }) => version);
    expect(await versions()).to.eql(['1.0.0']);
    await bus.send(SaveComponent, { ...library, version: '2.0.0' }, as('one'));
    expect(await versions()).to.eql(['1.0.1', '2.0.0']);
  });

  it('opens a database of version 1', async () => {
    const dump = readProjectFile('test/samples/fixtures/catalog-version-1.sql');
    await database.client.query(`DO $$ BEGIN DROP SCHEMA catalog CASCADE; ${dump} END $$`);
    await migrate(database.client);

    expect(await find('@scope/app')).to.eql({
      name: '@scope/app',
      owner: 'two',
      releases: [
        {
          version: '2.0.0',
          description: 'Café 😀',
          license: 'MIT',
          author: { name: 'Team', email: 'team@example.com', url: 'https://example.com' },
          repository: { type: 'git', url: 'https://example.com/app.git' },
          dependencies: [{ name: 'library', range: '^1.0.0' }],
        },
      ],
    });
    expect(await refusalOf(DeleteComponent, { name: 'library' }, as('one'))).to.include('needed by @scope/app');
    await bus.send(SaveComponent, { ...library, version: '1.1.0' }, as('one'));
    expect((await find('library')).releases).to.have.length(2);
  });

  it('keeps its data when it is migrated again, and refuses a database from the future', async () => {
    await bus.send(SaveComponent, library, as('one'));
    await migrate(database.client);
    expect((await find('library')).owner).to.equal('one');

    await database.client.query('INSERT INTO catalog.migrations VALUES (99)');
    const error = await failureOf(migrate(database.client));
    await database.client.query('DELETE FROM catalog.migrations WHERE version = 99');
    expect(error.message).to.equal('The catalogue has version 99, and this program knows only 2. Update the program.');
  });
}
