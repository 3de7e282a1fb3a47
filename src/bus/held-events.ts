import { andThen, settle } from '../async';
import { ContextKey, type Context, type Next, type SendOptions } from '../pipeline';

export interface Publication {
  readonly event: object;
  readonly from: Context;
  readonly options: SendOptions | undefined;
}

type PassOn = (publications: Publication[]) => Promise<void> | undefined;

/** Holds the events of some work until it is known whether the work succeeded. */
export class HeldEvents {
  private state: 'open' | 'kept' | 'dropped' = 'open';
  private held: Publication[] = [];

  constructor(
    private readonly passOn: PassOn,
    /** True if a command encloses the work, so that nested work waits for that command too. */
    readonly withinCommand: boolean,
  ) {}

  /** Work that was not awaited may publish late: its events share the fate of the others. */
  readonly add: PassOn = (publications) => {
    if (this.state === 'kept') return this.passOn(publications);
    if (this.state === 'open') for (const publication of publications) this.held.push(publication);
    return undefined;
  };

  /** Runs the chain and holds its events, which it passes on if it succeeds. */
  guard(chain: Next, message: unknown, context: Context): unknown {
    return settle(
      () => chain(message, context.withValue(heldEventsKey, this)),
      (result) => {
        this.state = 'kept';
        if (this.held.length === 0) return result;
        const passing = this.passOn(this.held.splice(0));
        // A sync method cannot wait for its events to be heard.
        return context.operation.sync ? result : andThen(passing, () => result);
      },
      (error) => {
        this.state = 'dropped';
        this.held = [];
        throw error;
      },
    );
  }
}

export const heldEventsKey = new ContextKey<HeldEvents | undefined>('held events');

/** Drops the events of each failed call of the chain, although a layer further out may recover. */
export function holdingEvents(chain: Next): Next {
  return function heldEvents(message, context) {
    const outer = context.get(heldEventsKey);
    return outer
      ? new HeldEvents(outer.add, outer.withinCommand).guard(chain, message, context)
      : chain(message, context);
  };
}
