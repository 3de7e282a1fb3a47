/** What the importer and its workers share. Neither URL has a default: the processes must meet on real servers. */
export function queueSettings() {
  const { REDIS_URL, DATABASE_URL } = process.env;
  if (!REDIS_URL || !DATABASE_URL) {
    const missing = [!REDIS_URL && 'REDIS_URL', !DATABASE_URL && 'DATABASE_URL'].filter(Boolean);
    throw new Error(`Set ${missing.join(' and ')}. The workers share a Redis server and a PostgreSQL server.`);
  }
  return { databaseUrl: DATABASE_URL, queue: { name: 'catalog', connection: { url: REDIS_URL } } };
}
