/** A class whose instances are `T`, whatever its constructor takes. */
export type Class<T = object> = new (...args: never[]) => T;

/** A class that only names a type or a token, and so may be abstract. */
export type AbstractClass<T = object> = abstract new (...args: never[]) => T;

/** Whether the value can stand after `new` and `instanceof`. */
export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && typeof value.prototype === 'object';
}

/** The class behind what a decorator is given: a prototype, or for a static member the class itself. */
export function classOf(holder: object): Class {
  return (typeof holder === 'function' ? holder : holder.constructor) as Class;
}

/** The type that the compiler emitted for a property. esbuild and tsx emit none. */
export function designTypeOf(Class: Class, property: string): unknown {
  return Reflect.getMetadata('design:type', Class.prototype, property);
}
