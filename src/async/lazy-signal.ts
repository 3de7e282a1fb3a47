/**
 * An abort whose `AbortSignal` is made only if someone reads it. On Node 20 each signal takes microseconds and has a
 * shape of its own, which slows all code that touches it: too dear for every request to a server.
 */
export class LazySignal {
  aborted = false;
  private controller: AbortController | undefined;
  private subscribers: (() => void)[] | undefined;

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  get reason(): unknown {
    return this.controller?.signal.reason;
  }

  /** The first reason stays. */
  abort(reason?: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    (this.controller ??= new AbortController()).abort(reason);
    for (const subscriber of this.subscribers?.splice(0) ?? []) subscriber();
  }

  /** For `onAbort`, which also serves a signal that has aborted. */
  subscribe(subscriber: () => void): () => void {
    const all = (this.subscribers ??= []);
    all.push(subscriber);
    return () => {
      const at = all.lastIndexOf(subscriber);
      if (at < 0) return;
      all[at] = all.at(-1)!;
      all.pop();
    };
  }
}
