declare const hasDefault: unique symbol;
declare const sentAs: unique symbol;

/** Types a property that has a default: callers may leave it out, and handlers see `T`. */
export type Defaulted<T> = T extends null | undefined ? T : T & { readonly [hasDefault]?: T };

/** Marks a class that `fieldsOf` made of a Standard Schema. Callers pass `I`, whatever its properties are. */
export interface SentAs<I> {
  readonly [sentAs]?: { readonly input: I };
}

type Method = (...args: never[]) => unknown;

/** What is sent as it is. */
export type Leaf = string | number | boolean | bigint | null | undefined | Date | Uint8Array | Method;

type IsDefaulted<T> = unknown extends T ? false : typeof hasDefault extends keyof NonNullable<T> ? true : false;

/** `K`, unless it is a symbol or names a method. */
export type DataKey<T, K extends keyof T> = K extends symbol
  ? never
  : unknown extends T[K]
    ? K
    : T[K] extends Method
      ? never
      : K;

type InputValue<T> = unknown extends T
  ? T
  : T extends Leaf
    ? T
    : T extends ReadonlyMap<infer K, infer V>
      ? ReadonlyMap<K, InputValue<V>> | Readonly<Record<string, InputValue<V>>>
      : T extends ReadonlySet<infer V>
        ? ReadonlySet<InputValue<V>> | readonly InputValue<V>[]
        : T extends readonly (infer V)[]
          ? readonly InputValue<V>[]
          : Input<T>;

type Sent<T> = 0 extends 1 & T ? T : T extends SentAs<infer I> ? (typeof sentAs extends keyof T ? I : T) : T;

/** What a caller passes for the class `T`: its data at every depth, with `Defaulted` properties optional. */
export type Input<T> = DataOf<Sent<T>>;

type DataOf<T> = {
  readonly [K in keyof T as IsDefaulted<T[K]> extends true ? never : DataKey<T, K>]: InputValue<T[K]>;
} & {
  readonly [K in keyof T as IsDefaulted<T[K]> extends true ? DataKey<T, K> : never]?: InputValue<T[K]>;
};
