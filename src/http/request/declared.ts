/** What a message declares at one place in its input. Text says less than JSON, so it is read in that light. */
export interface Declared {
  /** What is declared for a key or an index within this place. */
  at(key: string): Declared;
  /** Whether there is a property of this name. Undefined where the names are not known. */
  has(key: string): boolean | undefined;
  /** Undefined where no collection is declared. */
  readonly isList: boolean | undefined;
  readonly isBoolean: boolean;
  readonly isFile: boolean;
  /** Whether there is a place for a file, at any depth. */
  readonly takesFiles: boolean;
}

export const UNDECLARED: Declared = {
  at: () => UNDECLARED,
  has: () => undefined,
  isList: undefined,
  isBoolean: false,
  isFile: false,
  takesFiles: false,
};
