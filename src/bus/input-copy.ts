import { STAGES, type Link, type Next, type Target } from '../pipeline';

/** Whether a layer may wait before the input is read, in which time the sender could change it. */
export function mayWaitBeforeReading(links: readonly Link[]): boolean {
  return links.some(({ stage, mayWait }) => mayWait && STAGES.indexOf(stage) < STAGES.indexOf('policy'));
}

/** Hands the chain a copy of the input, made while the sender still waits for `send` to return. */
export function copyingInput(chain: Next, { copyInput }: Target): Next {
  return function inputCopied(input, context) {
    return chain(copyInput(input), context);
  };
}
