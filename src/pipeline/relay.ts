import type { Context } from './context';
import type { Operation } from './operation';
import type { SendOptions } from './sender';

/** One call of `publish`. */
export interface Publication {
  readonly event: object;
  /** Undefined if the app published it. */
  readonly from: Context | undefined;
  readonly options: SendOptions | undefined;
  /** Becomes true if the work that published it fails. */
  readonly isDropped: boolean;
}

/** Takes some listeners off the bus's own delivery, and gets their events to them in a way of its own. */
export interface Relay {
  carries(listener: Operation): boolean;
  /** Is called within `publish`, which fails if it throws. The bus runs the step that it gives when it delivers the event. */
  accept(publication: Publication, listeners: readonly Operation[]): (() => Promise<void>) | undefined;
}
