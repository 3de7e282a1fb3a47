import 'reflect-metadata';
import {
  authorization,
  createBus,
  exceptionHandling,
  retry,
  validation,
  type Bus,
  type HandlerDecorator,
} from 'cqs-pipeline';
import { container as root, type InjectionToken } from 'tsyringe';
import {
  AnnounceDeletion,
  DeleteComponentHandler,
  FindComponentHandler,
  SaveComponentHandler,
} from './components/handlers';
import { Sql, type Database } from './storage/database';

export interface CatalogOptions {
  /** Hears what the event's handler has to say. Default: the console. */
  announce?: (news: string) => void;
  /** More decorators. Each finds its own place in the chain. */
  decorators?: HandlerDecorator[];
}

/** The whole application: one registration call. */
export function createCatalog(
  database: Database,
  { announce = console.log, decorators = [] }: CatalogOptions = {},
): Bus {
  const container = root.createChildContainer();
  container.register(Sql as unknown as InjectionToken<Sql>, { useValue: database });
  container.register('announce', { useValue: announce });

  return createBus({
    container,
    handlers: [SaveComponentHandler, FindComponentHandler, DeleteComponentHandler, AnnounceDeletion],
    decorators: [
      exceptionHandling({ onError: (error) => console.error(error) }),
      authorization(),
      validation(),
      retry(),
      ...decorators,
    ],
  });
}
