import { callOrWarn, warn } from '../options';

const WARNING_INTERVAL_MS = 60_000;

/** Calls `onError`, whose own failure must hide nothing. An outage repeats one error, so warnings are spaced out. */
export function reporter(queue: string, onError: ((error: unknown) => unknown) | undefined): (error: unknown) => void {
  let last = { text: '', at: 0 };
  return (error) => {
    if (onError) {
      callOrWarn(`The "onError" of the queue ${queue}`, () => onError(error), error);
    } else if (String(error) !== last.text || Date.now() - last.at > WARNING_INTERVAL_MS) {
      last = { text: String(error), at: Date.now() };
      warn(`The queue ${queue} had a failure that no caller hears of.`, error);
    }
  };
}
