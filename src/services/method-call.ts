type ArgumentsOf<S, K> = K extends keyof S ? (S[K] extends (...args: infer A) => unknown ? A : never) : unknown[];

/**
 * The message of a service's method, as decorators, policies and rules get it: `Rule<MethodCall<Items, 'rename'>>`.
 * From the `policy` stage on, its arguments are bound and valid.
 */
export interface MethodCall<S = object, K extends keyof S | (string & {}) | symbol = string | symbol> {
  /** The service without its decorators. Undefined for one that `bus.resolve` leaves to each attempt to build. */
  readonly instance: S;
  readonly method: K;
  readonly args: Readonly<ArgumentsOf<S, K>>;
}
