/**
 * An abort whose `AbortSignal` is made only if someone reads it. On Node 20 each signal takes microseconds and has a
 * shape of its own, which slows all code that touches it: too dear for every request to a server.
 */
export class LazySignal {
  aborted = false;
  private controller: AbortController | undefined;

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  get reason(): unknown {
    return this.controller?.signal.reason;
  }

  abort(): void {
    this.aborted = true;
    (this.controller ??= new AbortController()).abort();
  }
}
