import type { LazySignal } from './lazy-signal';
import { onAbort } from './on-abort';

/** Settles as the work does, or rejects with the signal's reason if that comes first. The work goes on unheard. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | LazySignal | undefined): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const unsubscribe = onAbort(signal, () => reject(signal.reason));
    work.finally(unsubscribe).then(resolve, reject);
  });
}
