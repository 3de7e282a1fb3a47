import { onAbort } from './on-abort';

/** Settles as the work does, or rejects with the signal's reason if that comes first. The work goes on unheard. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const unsubscribe = onAbort(signal, () => reject(signal.reason));
    work.finally(unsubscribe).then(resolve, reject);
  });
}
