/** Runs jobs one after another, in the order in which they come. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  add<T>(job: () => Promise<T>): Promise<T> {
    const result = this.last.then(job);
    this.last = result.catch(() => {});
    return result;
  }

  /** Resolves when every job so far has ended, well or not. */
  get idle(): Promise<unknown> {
    return this.last;
  }
}
