/** Carries through a chain what has a `then` but is no promise, such as a query builder, which a layer would run. */
export class Unawaited {
  constructor(readonly value: unknown) {}

  /** The result as the method gave it. */
  static open(result: unknown): unknown {
    return result instanceof Unawaited ? result.value : result;
  }
}
