import type { PostgresClient } from 'cqs-pipeline/postgres';

/** Step N leads to version N. Databases outlive code, so add steps and never edit one. */
const STEPS = [
  `CREATE TABLE catalog.components (
     name text PRIMARY KEY,
     owner text NOT NULL
   );
   CREATE TABLE catalog.releases (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     name text NOT NULL REFERENCES catalog.components ON DELETE CASCADE,
     version text NOT NULL,
     dependencies jsonb NOT NULL,
     details jsonb NOT NULL,
     UNIQUE (name, version)
   );
   CREATE INDEX ON catalog.releases USING gin (dependencies jsonb_path_ops);`,
  `CREATE TABLE catalog.announcements (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     component text NOT NULL,
     news text NOT NULL
   );`,
];

/** Brings the schema `catalog` up to date, all or nothing. Any number of processes may run it at once. */
export async function migrate(client: PostgresClient): Promise<void> {
  const missingSteps = STEPS.map(
    (step, index) =>
      `IF reached < ${index + 1} THEN ${step} INSERT INTO catalog.migrations VALUES (${index + 1}); END IF;`,
  );
  await client.query(`DO $$
    DECLARE reached integer;
    BEGIN
      PERFORM pg_advisory_xact_lock(hashtext('catalog.migrations'));
      CREATE SCHEMA IF NOT EXISTS catalog;
      CREATE TABLE IF NOT EXISTS catalog.migrations (version integer PRIMARY KEY);
      SELECT coalesce(max(version), 0) INTO reached FROM catalog.migrations;
      IF reached > ${STEPS.length} THEN
        RAISE 'The catalogue has version %, and this program knows only ${STEPS.length}. Update the program.', reached;
      END IF;
      ${missingSteps.join('\n')}
    END $$`);
}
