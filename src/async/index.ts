// Thenables, aborts, lazy signals and running jobs one at a time.
export { LazySignal } from './lazy-signal';
export { andThen, isThenable, settle } from './maybe-async';
export { onAbort } from './on-abort';
export { SerialQueue } from './serial-queue';
export { untilAborted } from './until-aborted';
