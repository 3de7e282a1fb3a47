import { untilAborted } from '../../async';

interface Flight<T> {
  readonly result: Promise<T>;
  readonly controller: AbortController;
  /** Later callers do not join: the result would be older than an entry may be. */
  readonly joinableUntil: number;
  passengers: number;
}

/** Loads that are under way, so that concurrent misses share one. A load is aborted only when all have left it. */
export class Flights<T> {
  private readonly underWay = new Map<string, Flight<T>>();

  constructor(private readonly ttlMs: number) {}

  async join(id: string, time: number, signal: AbortSignal, load: (signal: AbortSignal) => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    let flight = this.underWay.get(id);
    if (!flight || time >= flight.joinableUntil) {
      const controller = new AbortController();
      flight = { result: load(controller.signal), controller, joinableUntil: time + this.ttlMs, passengers: 0 };
      this.underWay.set(id, flight);
    }
    flight.passengers++;
    try {
      return await untilAborted(flight.result, signal);
    } finally {
      if (--flight.passengers === 0) {
        if (this.underWay.get(id) === flight) this.underWay.delete(id);
        if (signal.aborted) flight.controller.abort(signal.reason);
      }
    }
  }
}
