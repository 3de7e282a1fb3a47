import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { DataKey, Leaf } from './input-type';

/** What a form holds for `T`: its data at every depth, with arrays that can change and with every default filled in. */
type FormValues<T> = unknown extends T
  ? T
  : T extends Leaf | Blob
    ? T
    : T extends ReadonlyMap<unknown, infer V>
      ? Record<string, FormValues<V>>
      : T extends ReadonlySet<infer V> | readonly (infer V)[]
        ? FormValues<V>[]
        : { -readonly [K in keyof T as DataKey<T, K>]: FormValues<T[K]> };

/**
 * A form library wants a schema whose input can be assigned to the form's values, while a client that sends input may
 * leave defaults out and pass readonly arrays. One type cannot do both, but an intersection can: it is assignable if
 * this part is so alone, and where `this` is the whole schema, as in `InferInput`, this part adds nothing.
 */
export interface FitsForms<T> {
  readonly '~standard': FormProps<this, T>;
}

/** The question about `Self` stands in a property, which the compiler reads only once it knows all of `Self`. */
interface FormProps<Self, T> extends StandardSchemaV1.Props<unknown, T> {
  readonly types?: StandardSchemaV1.Types<Self extends { parse: unknown } ? unknown : FormValues<T>, T> | undefined;
}
