import { LazySignal, untilAborted } from '../../async';
import type { Context } from '../../pipeline';

interface Load<T> {
  readonly result: Promise<T>;
  readonly signal: LazySignal;
  /** Later callers do not join: the result would be older than an entry may be. */
  readonly joinableUntil: number;
  waiting: number;
}

/** Loads that are under way, so that concurrent misses share one. A load is aborted only when all have left it. */
export class SharedLoads<T> {
  private readonly underWay = new Map<string, Load<T>>();

  constructor(private readonly ttlMs: number) {}

  async join(id: string, time: number, context: Context, start: (signal: LazySignal) => Promise<T>): Promise<T> {
    if (context.aborted) throw context.signal.reason;
    let load = this.underWay.get(id);
    if (!load || time >= load.joinableUntil) {
      const signal = new LazySignal();
      const result = start(signal);
      this.underWay.set(id, (load = { result, signal, joinableUntil: time + this.ttlMs, waiting: 0 }));
    }
    load.waiting++;
    try {
      return await untilAborted(load.result, context.givenSignal);
    } finally {
      if (--load.waiting === 0) {
        if (this.underWay.get(id) === load) this.underWay.delete(id);
        if (context.aborted) load.signal.abort(context.signal.reason);
      }
    }
  }
}
