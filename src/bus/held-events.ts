import { andThen, settle } from '../async';
import { ContextKey, failsWithNext, type Context, type Next } from '../pipeline';
import type { Dispatcher } from './dispatcher';
import { followCommit, type HeldPublication } from './stranded-events';

type PassOn = (publications: HeldPublication[]) => Promise<void> | undefined;

/** Holds the events of some work until it is known whether the work succeeded. */
export class HeldEvents {
  private state: 'open' | 'kept' | 'dropped' = 'open';
  private held: HeldPublication[] = [];
  private isInTransaction = false;

  constructor(
    private readonly passOn: PassOn,
    /** True if a command encloses the work, so that nested work waits for that command too. */
    readonly withinCommand: boolean,
  ) {}

  /** Work that was not awaited may publish late: its events share the fate of the others. */
  readonly add: PassOn = (publications) => {
    if (this.state === 'kept') return this.passOn(publications);
    if (this.state === 'dropped') this.drop(publications);
    else for (const publication of publications) this.held.push(publication);
    return undefined;
  };

  /** Runs the chain and holds its events, which it passes on if it succeeds. */
  guard(chain: Next, message: unknown, context: Context): unknown {
    this.isInTransaction = context.transaction !== undefined;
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
        this.drop(this.held.splice(0));
        throw error;
      },
    );
  }

  private drop(publications: readonly HeldPublication[]): void {
    for (const publication of publications) publication.isDropped = true;
    if (!this.isInTransaction && publications.length > 0) followCommit(publications, deliverAlone);
  }
}

export const heldEventsKey = new ContextKey<HeldEvents | undefined>('held events');

/** The call is over, so nothing holds the event back, and its signal no longer counts. */
function deliverAlone(publication: HeldPublication): unknown {
  if (publication.options?.signal?.aborted) return undefined;
  return (publication.from.call.host as Dispatcher).deliverHeld([publication], undefined);
}

/** Drops the events of each failed call of the chain, although a layer further out may recover. */
export function holdingEvents(chain: Next): Next {
  if (failsWithNext(chain)) return chain;
  return function heldEvents(message, context) {
    const outer = context.get(heldEventsKey);
    return outer
      ? new HeldEvents(outer.add, outer.withinCommand).guard(chain, message, context)
      : chain(message, context);
  };
}
