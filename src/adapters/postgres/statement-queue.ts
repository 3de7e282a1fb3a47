/** How long an ORM's own transaction may stay idle while others wait for it, before it is taken to wait for them. */
const PATIENCE_MS = 100;

/**
 * Lets the statements and savepoints of one level take turns, so that rolling back to a savepoint undoes nothing that
 * was done beside it.
 *
 * The code in an ORM's own transaction may await a statement that is not part of it, such as another repository's.
 * Nothing tells that statement from one that merely runs at the same time, and both would wait for ever. So the queue
 * of such a transaction is given the one around it, and once it has been idle for long it admits what waits there.
 */
export class StatementQueue<Place> {
  private readonly waiting: ((granted: StatementQueue<Place>) => void)[] = [];
  private isBusy = false;
  private inner: StatementQueue<Place> | undefined;
  private patience: NodeJS.Timeout | undefined;
  private admitsGuests = false;
  private isClosed = false;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly place: Place,
    private readonly outer?: StatementQueue<Place>,
  ) {}

  /** The job is told where it got its turn: here, or as a guest further in. */
  async take<T>(job: (place: Place) => Promise<T>): Promise<T> {
    const granted = this.isBusy ? await this.wait() : this.occupy();
    try {
      return await job(granted.place);
    } finally {
      granted.isBusy = false;
      granted.advance();
    }
  }

  /** Call it once the level exists on the server. */
  open(): void {
    if (!this.outer) return;
    this.outer.inner = this;
    this.advance();
  }

  /** Admits no more guests. It gives a promise if jobs remain, which resolves when they have ended. */
  close(): Promise<void> | undefined {
    this.isClosed = true;
    clearTimeout(this.patience);
    return this.isBusy ? new Promise((resolve) => (this.onIdle = resolve)) : undefined;
  }

  private wait(): Promise<StatementQueue<Place>> {
    return new Promise((grant) => {
      this.waiting.push(grant);
      this.advance();
    });
  }

  private occupy(): this {
    this.isBusy = true;
    clearTimeout(this.patience);
    this.patience = undefined;
    return this;
  }

  private advance(): void {
    if (this.isBusy) return this.inner?.advance();
    const grant = this.waiting.shift() ?? this.nextGuest();
    if (grant) grant(this.occupy());
    else this.onIdle?.();
  }

  private nextGuest(): ((granted: StatementQueue<Place>) => void) | undefined {
    let queue = this.outer;
    while (queue?.waiting.length === 0) queue = queue.outer;
    if (!queue || this.isClosed) return undefined;
    if (this.admitsGuests) return queue.waiting.shift();
    this.patience ??= setTimeout(() => {
      this.admitsGuests = true;
      this.advance();
    }, PATIENCE_MS);
    return undefined;
  }
}
