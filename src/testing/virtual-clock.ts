import type { Clock } from '../pipeline';

/** A clock that stands still until something waits on it, and then jumps to the end of the wait. */
export interface VirtualClock extends Clock {
  /** The length of every wait so far. Jitter shortens none of them. */
  readonly waits: readonly number[];
  /** Moves time on, as to let a cache entry expire or a deferred command become due. */
  advance(ms: number): void;
}

export function virtualClock(): VirtualClock {
  const waits: number[] = [];
  let time = Date.now();
  return {
    waits,
    now: () => time,
    random: () => 1,
    advance: (ms) => void (time += ms),
    async sleep(ms, signal) {
      signal?.throwIfAborted();
      waits.push(ms);
      time += ms;
    },
  };
}
