import { AsyncLocalStorage } from 'node:async_hooks';
import type { Signal } from './drivers/driver';
import type { Level } from './level';

/** What cancels the statements of the running code, and the transaction or savepoint that it is in. */
export interface Ambient {
  readonly signal: Signal;
  readonly level: Level | undefined;
}

/** Node slows every await once this has been run, so only a runner whose `pool` was read runs it. */
const storage = new AsyncLocalStorage<Ambient | undefined>();

export const ambient = (): Ambient | undefined => storage.getStore();

export const withAmbient = <T>(value: Ambient, work: () => T): T => storage.run(value, work);

/** For what may open a socket: its events would carry the call that opened it for as long as it lives. */
export function outsideAnyCall<T>(work: () => T): T {
  return storage.getStore() ? storage.run(undefined, work) : work();
}
