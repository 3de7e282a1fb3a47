import { LazySignal } from './lazy-signal';

const nothingToRemove = (): void => {};

/** Node warns at ten listeners on a signal, and one shutdown signal may serve thousands of calls: they share one. */
const subscribers = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  subscribers.get(this)?.forEach((subscriber) => subscriber());
}

/** Calls back when the signal aborts, at once if it has. The function that it gives removes every trace. */
export function onAbort(signal: AbortSignal | LazySignal | undefined, callback: () => void): () => void {
  if (signal === undefined) return nothingToRemove;
  if (signal.aborted) {
    callback();
    return nothingToRemove;
  }
  if (signal instanceof LazySignal) return signal.subscribe(callback);
  const all = subscribers.get(signal) ?? new Set();
  if (all.size === 0) {
    subscribers.set(signal, all);
    signal.addEventListener('abort', notify, { once: true });
  }
  const subscriber = (): void => callback();
  all.add(subscriber);
  return () => {
    if (all.delete(subscriber) && all.size === 0) signal.removeEventListener('abort', notify);
  };
}
