import { ConflictError, NotFoundError } from 'cqs-pipeline';
import { Database } from 'cqs-pipeline/postgres';
import { injectable } from 'tsyringe';
import type { Component, Release } from '../components/messages';

/**
 * `Database` is the command's transaction where there is one, and the pool otherwise.
 * Each write names the owner again, as the name may have changed hands since the policy looked.
 */
@injectable()
export class ComponentStore {
  constructor(private readonly db: Database) {}

  async save(name: string, owner: string, { version, dependencies, ...details }: Release): Promise<void> {
    const { rowCount } = await this.db.query(
      `INSERT INTO catalog.components AS present (name, owner) VALUES ($1, $2)
       ON CONFLICT (name) DO UPDATE SET owner = $2 WHERE present.owner = $2`,
      [name, owner],
    );
    if (rowCount === 0) throw new ConflictError(`Someone else has just taken the name ${name}.`);
    await this.db.query(
      `INSERT INTO catalog.releases (name, version, dependencies, details)
       VALUES ($1, $2, $3::text::jsonb, $4::text::jsonb)
       ON CONFLICT (name, version) DO UPDATE SET dependencies = excluded.dependencies, details = excluded.details`,
      [name, version, JSON.stringify(dependencies), JSON.stringify(details)],
    );
  }

  async delete(name: string, owner: string): Promise<void> {
    const statement = 'DELETE FROM catalog.components WHERE name = $1 AND owner = $2';
    const { rowCount } = await this.db.query(statement, [name, owner]);
    if (rowCount === 0) throw new ConflictError(`Someone else has just changed ${name}.`);
  }

  async get(name: string): Promise<Component> {
    const { rows } = await this.db.query<Component>(
      `SELECT name, owner,
              jsonb_agg(details || jsonb_build_object('version', version, 'dependencies', dependencies) ORDER BY id)
                AS releases
       FROM catalog.components JOIN catalog.releases USING (name)
       WHERE name = $1 GROUP BY name, owner`,
      [name],
    );
    if (!rows[0]) throw new NotFoundError(`There is no component ${name}.`);
    return rows[0];
  }

  async ownerOf(name: string): Promise<string | undefined> {
    const { rows } = await this.db.query<{ owner: string }>('SELECT owner FROM catalog.components WHERE name = $1', [
      name,
    ]);
    return rows[0]?.owner;
  }

  async dependentsOf(name: string): Promise<string[]> {
    const { rows } = await this.db.query<{ name: string }>(
      'SELECT DISTINCT name FROM catalog.releases WHERE dependencies @> $2::text::jsonb AND name <> $1 ORDER BY name',
      [name, JSON.stringify([{ name }])],
    );
    return rows.map((row) => row.name);
  }

  async addAnnouncement(component: string, news: string): Promise<void> {
    await this.db.query('INSERT INTO catalog.announcements (component, news) VALUES ($1, $2)', [component, news]);
  }
}
