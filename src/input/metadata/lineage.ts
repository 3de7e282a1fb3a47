import type { Class } from '../input-type';

/** The class and its ancestors, base first. */
export function lineageOf(Class: Class): Class[] {
  const lineage: Class[] = [];
  for (let level = Class.prototype; level && level !== Object.prototype; level = Object.getPrototypeOf(level)) {
    if (Object.hasOwn(level, 'constructor')) lineage.unshift(level.constructor);
  }
  return lineage;
}

/** Whether the value can stand after `new` and `instanceof`. */
export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && typeof value.prototype === 'object';
}

/** The type that the compiler emitted for a property. esbuild and tsx emit none. */
export function designTypeOf(Class: Class, property: string): unknown {
  return Reflect.getMetadata('design:type', Class.prototype, property);
}
