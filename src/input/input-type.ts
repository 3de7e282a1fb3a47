declare const hasDefault: unique symbol;

/** Types a property that has a default: callers may leave it out, and handlers see `T`. */
export type Defaulted<T> = T extends null | undefined ? T : T & { readonly [hasDefault]?: T };

type Method = (...args: never[]) => unknown;
type IsDefaulted<T> = unknown extends T ? false : typeof hasDefault extends keyof NonNullable<T> ? true : false;
type DataKey<T, K extends keyof T> = K extends symbol
  ? never
  : unknown extends T[K]
    ? K
    : T[K] extends Method
      ? never
      : K;

type InputValue<T> = unknown extends T
  ? T
  : T extends string | number | boolean | bigint | null | undefined | Date | Uint8Array | Method
    ? T
    : T extends ReadonlyMap<infer K, infer V>
      ? ReadonlyMap<K, InputValue<V>> | Readonly<Record<string, InputValue<V>>>
      : T extends ReadonlySet<infer V>
        ? ReadonlySet<InputValue<V>> | readonly InputValue<V>[]
        : T extends readonly (infer V)[]
          ? readonly InputValue<V>[]
          : Input<T>;

/** What a caller passes for the class `T`: its data at every depth, with `Defaulted` properties optional. */
export type Input<T> = {
  readonly [K in keyof T as IsDefaulted<T[K]> extends true ? never : DataKey<T, K>]: InputValue<T[K]>;
} & {
  readonly [K in keyof T as IsDefaulted<T[K]> extends true ? DataKey<T, K> : never]?: InputValue<T[K]>;
};
