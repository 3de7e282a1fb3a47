import { ConfigurationError } from '../../errors';

/** What a statement gives. */
export interface QueryResult<Row> {
  readonly rows: Row[];
  /** How many rows it gave or changed. */
  readonly rowCount: number;
}

/**
 * Inject it to run SQL: in the attempt's transaction where there is one, and on the pool otherwise.
 * It belongs to one attempt, so no singleton can hold it.
 */
export class Database {
  /** The class is a token. It is not abstract because `@inject(Database)` would then not compile. */
  constructor() {
    throw new ConfigurationError(
      'Only a bus can supply a Database. Add transaction(postgresTransactions(pool)) to "decorators".',
    );
  }

  /** Runs one statement, with `$1`, `$2` and so on for the values. */
  declare readonly query: <Row = Record<string, unknown>>(
    text: string,
    values?: readonly unknown[],
  ) => Promise<QueryResult<Row>>;
}
