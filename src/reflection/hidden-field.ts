/** Lets a subclass put its private fields on any object. */
class Host {
  constructor(object: object) {
    return object;
  }
}

/** A value for each object, which no reader of the object can see. */
export interface HiddenField<T> {
  get(object: unknown): T | undefined;
  set(object: object, value: T): void;
}

/** Does the job of a `WeakMap` whose keys are many and die young, and spares the collector its slow work on each. */
export function hiddenField<T>(): HiddenField<T> {
  // Engines may refuse a new private field on a frozen object.
  const ofFrozen = new WeakMap<object, T>();
  return class Field extends Host {
    #value: T | undefined;

    static get(object: unknown): T | undefined {
      if (typeof object !== 'object' || object === null) return undefined;
      return #value in object ? object.#value : ofFrozen.get(object);
    }

    static set(object: object, value: T): void {
      if (#value in object) object.#value = value;
      else if (Object.isExtensible(object)) new Field(object).#value = value;
      else ofFrozen.set(object, value);
    }
  };
}
