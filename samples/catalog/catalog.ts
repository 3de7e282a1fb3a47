import 'reflect-metadata';
import {
  authorization,
  caching,
  createBus,
  durable,
  exceptionHandling,
  retry,
  transaction,
  validation,
  type Bus,
  type HandlerDecorator,
} from 'cqs-pipeline';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { container as root } from 'tsyringe';
import {
  AnnounceDeletion,
  DeleteComponentHandler,
  FindComponentHandler,
  SaveComponentHandler,
} from './components/handlers';
import type { CatalogDatabase } from './storage/database';

export interface CatalogOptions {
  /** Hears of each announcement once it is stored. Default: the console. */
  announce?: (news: string) => void;
  /** Hears of each fault. Default: the console. */
  onError?: (error: Error) => void;
  /** More decorators. Each finds its own place in the chain. */
  decorators?: HandlerDecorator[];
}

/** The whole application: one registration call. */
export function createCatalog(
  database: CatalogDatabase,
  { announce = console.log, onError = (error) => console.error(error), decorators = [] }: CatalogOptions = {},
): Bus {
  const container = root.createChildContainer();
  container.register('announce', { useValue: announce });

  return createBus({
    container,
    handlers: [SaveComponentHandler, FindComponentHandler, DeleteComponentHandler, AnnounceDeletion],
    decorators: [
      exceptionHandling({ onError }),
      authorization(),
      validation(),
      caching(),
      retry(),
      transaction(postgresTransactions(database.client)),
      durable(database.jobs),
      ...decorators,
    ],
  });
}
