import { PGlite } from '@electric-sql/pglite';
import { Global, Injectable, Module, type OnApplicationShutdown } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { postgresTransactions } from 'cqs-pipeline/postgres';

/** An embedded PostgreSQL that lives in memory. For a server, put a `Pool` of pg in PGlite's place. */
@Injectable()
export class Database implements OnApplicationShutdown {
  private readonly client = new PGlite();
  readonly transactions = postgresTransactions(this.client);

  async onApplicationShutdown(): Promise<void> {
    await this.client.close();
  }
}

@Global()
@Module({
  imports: [
    TypeOrmModule.forRootAsync({
      inject: [Database],
      useFactory: ({ transactions: { pool } }: Database) => ({
        type: 'postgres',
        // On this pool, every repository works in the transaction of the command that calls it.
        driver: {
          Pool: function () {
            return pool;
          },
        },
        autoLoadEntities: true,
        synchronize: true,
      }),
    }),
  ],
  providers: [Database],
  exports: [Database],
})
export class DatabaseModule {}
