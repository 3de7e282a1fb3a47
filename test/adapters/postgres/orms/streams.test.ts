import { expect } from 'chai';
import { Query, transaction } from 'cqs-pipeline';
import { Kysely, PostgresDialect } from 'kysely';
import Cursor from 'pg-cursor';
import { busOf, operation, rejectionOf } from '../../../support/buses';
import { describeWithPostgres } from '../../../support/servers';
import { poolOn } from '../databases';
import { NOTES_TABLE, openOrm, orms } from './orms';

/** The ORMs that can stream, each reading the ids of all notes. */
const streams = {
  Kysely: ({ transactions: { pool } }) =>
    new Kysely<any>({ dialect: new PostgresDialect({ pool, cursor: Cursor }) })
      .selectFrom('notes')
      .select('id')
      .stream(50),
  TypeORM: ({ dataSource, Note }) => dataSource.createQueryBuilder(Note, 'note').select('note.id', 'id').stream(),
  Knex: ({ db }) => db('notes').select('id').stream(),
};

for (const [name, streamOf] of Object.entries(streams)) {
  describeWithPostgres(`a stream of ${name}`, (server) => {
    const database = poolOn(server, { max: 2 });
    let orm;
    const count = async () => (await database.client.query('SELECT FROM notes')).rowCount;
    const run = (handle, how?) => {
      const Run = operation('Run', handle, how);
      return busOf([Run], [transaction(orm.transactions)]).send(Run);
    };
    async function copyEach() {
      await orm.notes.add(0);
      for await (const { id } of await streamOf(orm)) await orm.notes.add(id + 1000);
    }

    before(async () => {
      await database.client.query(NOTES_TABLE);
      orm = await openOrm(orms[name]!, database.client);
    });
    beforeEach(() => database.client.query('TRUNCATE notes; INSERT INTO notes SELECT generate_series(1, 149)'));

    it("reads the command's own rows, and lets it write for each", async () => {
      await rejectionOf(run(() => copyEach().then(() => Promise.reject(new Error()))));
      expect(await count()).to.equal(149);
      await run(copyEach);
      expect(await count()).to.equal(300);
    });

    it('can be left early, in a command and in a query', async () => {
      async function first() {
        for await (const { id } of await streamOf(orm)) return id;
      }
      await run(async () => orm.notes.add(1000 + (await first())));
      expect([await run(first, { base: Query }), await count()]).to.eql([1, 150]);
    });
  });
}
