/** Runs jobs one after another, in the order in which they come. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(job: () => Promise<T>): Promise<T> {
    const result = this.last.then(job);
    this.last = result.catch(() => {});
    return result;
  }

  /** Resolves when every job so far has ended, well or not. */
  get over(): Promise<unknown> {
    return this.last;
  }
}
