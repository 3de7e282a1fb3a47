import { settle } from '../async';
import { TransientError, isRefusal } from '../errors';
import type { Context, Next, Redelivery } from '../pipeline';

/** Runs an outermost call whose caller can repeat it, and asks for that after a failure which is safe to repeat. */
export function runRedeliverable(chain: Next, message: unknown, context: Context, redelivery: Redelivery): unknown {
  const { dispatch } = context;
  dispatch.redelivery = 'offered';
  return settle(
    () => chain(message, context.with({ attempt: redelivery.attempt })),
    (result) => result,
    (error) => {
      const isWanted = error instanceof TransientError || dispatch.redelivery === 'wanted';
      if (isWanted && !isRefusal(error) && dispatch.effects === 0) redelivery.request();
      throw error;
    },
  );
}
