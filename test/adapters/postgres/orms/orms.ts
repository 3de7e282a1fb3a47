import { createRequire } from 'node:module';
import { Utils } from '@mikro-orm/core';
import { eq, sql as drizzleSql } from 'drizzle-orm';
import { sql as kyselySql } from 'kysely';
import { databaseOf } from './recipes';

/** What a repository does through an ORM: through its singleton, or through the handle of its own transaction. */
export interface Notes {
  add(id: number): PromiseLike<unknown>;
  likesOf(id: number): Promise<number | undefined>;
  setLikes(id: number, likes: number): PromiseLike<unknown>;
  raw(text: string): PromiseLike<unknown>;
  transaction(work: (notes: Notes) => Promise<unknown>, isolation?: 'serializable'): PromiseLike<unknown>;
}

interface Orm {
  readonly recipe: string;
  /** True if `add` has a transaction of its own, so that its failure can be caught. */
  readonly guardsWrites?: boolean;
  /** True if the ORM itself cannot run on the version of pg that is under test. */
  readonly needsNewerPg?: boolean;
  notesOn(database): Notes | Promise<Notes>;
}

export const orms: Record<string, Orm> = {
  Drizzle: {
    recipe: 'drizzle',
    notesOn({ db, notes }) {
      const on = (db): Notes => ({
        add: (id) => db.insert(notes).values({ id }),
        likesOf: async (id) => (await db.select().from(notes).where(eq(notes.id, id)))[0]?.likes,
        setLikes: (id, likes) => db.update(notes).set({ likes }).where(eq(notes.id, id)),
        raw: (text) => db.execute(drizzleSql.raw(text)),
        transaction: (work, isolationLevel) =>
          db.transaction((tx) => work(on(tx)), isolationLevel && { isolationLevel }),
      });
      return on(db);
    },
  },
  Kysely: {
    recipe: 'kysely',
    notesOn({ db }) {
      const on = (db): Notes => ({
        add: (id) => db.insertInto('notes').values({ id }).execute(),
        likesOf: async (id) => (await db.selectFrom('notes').selectAll().where('id', '=', id).execute())[0]?.likes,
        setLikes: (id, likes) => db.updateTable('notes').set({ likes }).where('id', '=', id).execute(),
        raw: (text) => kyselySql.raw(text).execute(db),
        transaction: (work, isolation) =>
          (isolation ? db.transaction().setIsolationLevel(isolation) : db.transaction()).execute((tx) => work(on(tx))),
      });
      return on(db);
    },
  },
  TypeORM: {
    recipe: 'typeorm',
    async notesOn({ dataSource, Note }) {
      await dataSource.initialize();
      const on = (manager, repository = manager.getRepository(Note)): Notes => ({
        add: (id) => repository.insert({ id }),
        likesOf: async (id) => (await repository.findOneBy({ id }))?.likes,
        setLikes: (id, likes) => repository.save({ id, likes }),
        raw: (text) => manager.query(text),
        transaction: (work, isolation) =>
          manager.transaction(...(isolation ? [isolation.toUpperCase()] : []), (inner) => work(on(inner))),
      });
      return on(dataSource.manager);
    },
  },
  Prisma: {
    recipe: 'prisma',
    needsNewerPg: createRequire(require.resolve('@prisma/adapter-pg')).resolve('pg') !== require.resolve('pg'),
    notesOn({ prisma }) {
      const on = (db): Notes => ({
        add: (id) => db.note.create({ data: { id } }),
        likesOf: async (id) => (await db.note.findUnique({ where: { id } }))?.likes,
        setLikes: (id, likes) => db.note.update({ where: { id }, data: { likes } }),
        raw: (text) => db.$executeRawUnsafe(text),
        transaction: (work, isolation) =>
          db.$transaction((tx) => work(on(tx)), { isolationLevel: isolation && 'Serializable', maxWait: 20_000 }),
      });
      return on(prisma);
    },
  },
  MikroORM: {
    recipe: Utils.getORMVersion().startsWith('6.') ? 'mikro-orm-6' : 'mikro-orm',
    guardsWrites: true,
    notesOn({ orm, Note }) {
      // A fork for each call, as an entity whose flush has failed would be flushed again.
      const on = (em): Notes => ({
        async add(id) {
          const fork = em.fork({ keepTransactionContext: true });
          await fork.persist(fork.create(Note, { id, likes: 0 })).flush();
        },
        likesOf: async (id) => (await em.findOne(Note, id))?.likes,
        async setLikes(id, likes) {
          (await em.findOneOrFail(Note, id)).likes = likes;
          await em.flush();
        },
        raw: (text) => em.execute(text),
        transaction: (work, isolationLevel) => em.transactional((inner) => work(on(inner)), { isolationLevel }),
      });
      return on(orm.em);
    },
  },
  Knex: {
    recipe: 'knex',
    notesOn({ db }) {
      const on = (db): Notes => ({
        add: (id) => db('notes').insert({ id }),
        likesOf: async (id) => (await db('notes').where({ id }).first())?.likes,
        setLikes: (id, likes) => db('notes').where({ id }).update({ likes }),
        raw: (text) => db.raw(text),
        transaction: (work, isolationLevel) => db.transaction((tx) => work(on(tx)), { isolationLevel }),
      });
      return on(db);
    },
  },
};

export const NOTES_TABLE = 'CREATE TABLE notes (id int PRIMARY KEY, likes int NOT NULL DEFAULT 0)';

/** Sets an ORM up as its recipe says, on the given client. */
export async function openOrm({ recipe, notesOn }: Orm, client) {
  const database = await databaseOf(recipe, client);
  const decorators = database.entityManagers ? [database.entityManagers] : [];
  return { ...database, notes: await notesOn(database), decorators };
}
