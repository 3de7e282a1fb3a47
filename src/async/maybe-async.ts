/** Whether `await` would wait for the value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Continues with a value or a promise of one, and waits only if there is something to wait for. */
export function andThen<T>(value: T | PromiseLike<T>, proceed: (value: T) => unknown): unknown {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<T>).then(proceed) : proceed(value as T);
}

/** Runs work that may return, throw, resolve or reject, and stays synchronous if the work does. */
export function settle(
  work: () => unknown,
  succeeded: (result: unknown) => unknown,
  failed: (error: unknown) => unknown,
): unknown {
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    return failed(error);
  }
  return isThenable(result) ? Promise.resolve(result).then(succeeded, failed) : succeeded(result);
}
