import type { TransformFnParams, TypeHelpOptions } from 'class-transformer';
import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import type { Class } from '../../reflection';
import type { ParseOptions } from '../options';
import type { Run } from '../run/run';
import type { Report } from '../validators';
import type { Scalar, TextReader } from './scalars';

/** An object whose properties are read or written by name. */
export type Data = Record<string, unknown>;

/** Whether text is converted: everywhere, nowhere, or under these keys. */
export type Coerce = boolean | readonly string[];

/** A test that runs no code of the user's, has no effect and never throws. */
export type Test = (value: unknown) => boolean;

/**
 * How much a plan does besides binding. `check` does all. `draft` judges keys but runs no rule, for a value that a
 * transform has yet to see. `loose` does nothing else.
 */
export type Mode = 'check' | 'draft' | 'loose';

/** One rule on one property. */
export interface Rule {
  readonly name: string;
  readonly params?: unknown[];
  readonly context?: unknown;
  readonly each?: boolean;
  readonly isAsync?: boolean;
  /** It is reported only where no other rule refuses the same value. */
  readonly isFallback?: boolean;
  /** It holds even where a `@ValidateIf` switches the rules off, because it guards the property's type. */
  readonly isUnconditional?: boolean;
  /** Gives the constraint's verdict, faster. */
  readonly test?: Test;
  /** For a limit on length: the length past which text is refused without any other rule having to read it. */
  readonly longestRead?: number;
  /** The rule's own `validateIf`. */
  readonly condition?: Condition;
  /** The user's message, which goes before the constraint's. */
  readonly message?: string | ((args: ValidationArguments) => string);
  readonly constraint: (call: ParseOptions) => ValidatorConstraintInterface;
}

/** A `@ValidateIf` condition. */
export type Condition = (object: object, value: unknown) => unknown;

/**
 * A class that is built from a primitive. No plain object makes an `opaque` one, such as a `Decimal`, and any but the
 * empty object makes one `withFields`.
 */
export type ValueClass = 'opaque' | 'withFields';

/** What a property holds, or each item of it. */
export type Content =
  | { readonly kind: 'free' }
  | { readonly kind: 'scalar'; readonly scalar: Scalar }
  | { readonly kind: 'class'; readonly plan: Plan; readonly valueClass?: ValueClass }
  | { readonly kind: 'union'; readonly tag: string; readonly plans: ReadonlyMap<unknown, Plan>; readonly base?: Plan }
  | { readonly kind: 'dynamic'; readonly choose: (options: TypeHelpOptions) => Content | undefined };

/** The property that tells the classes of a union apart. */
export interface Tag {
  readonly property: string;
  readonly isKept: boolean;
}

/** The collection that a property is declared as. `any` is an array, a `Set` or a `Map`. */
export type Collection = 'array' | 'set' | 'map' | 'record' | 'any';

/** What a value is bound to. */
export interface Shape {
  readonly content: Content;
  readonly collection?: Collection;
  /** Rules with `each` take one value too: any beside a `collection`, and an object where none is declared. */
  readonly takesOne?: boolean;
  /** A rule refuses an object in the collection's place, so that what is in the object needs no issues. */
  readonly refusesOne?: boolean;
  /** The collection's items are arrays of the content. */
  readonly hasRows?: boolean;
  /** The subclass of `Array` that the property is declared as. */
  readonly ArrayClass?: ArrayConstructor;
  /** Reported for an item that is no object. */
  readonly itemRule?: Rule;
}

/** One property of a class, or one argument of a method. */
export interface Field {
  /** Its place among its siblings, which orders issues. */
  readonly index: number;
  readonly property: string;
  /** What a path calls it when it was not sent. */
  readonly name: string | number;
  /** The keys that it may be sent under. */
  readonly keys: readonly string[];
  /** Whether an instance may hold it. */
  readonly isKnown: boolean;
  /** The class's name, for messages. */
  readonly owner: string;
  readonly optional?: 'undefined' | 'nullish';
  readonly conditions: readonly Condition[];
  readonly rules: readonly Rule[];
  /** Those of its rules that have a `longestRead`. */
  readonly lengthLimits: readonly Rule[];
  readonly shape: Shape;
  readonly transform?: Transformation;
  /** What `coerce` does to text. */
  readonly fromText?: TextReader;
  /** `coerce` splits text at commas. */
  readonly isCommaList?: boolean;
  /** Only `each` hints at a list, and the type may be an interface, so `coerce` wraps nothing but text and files. */
  readonly mayBeObject?: boolean;
  /** `coerce` reads text as JSON. */
  readonly takesJson?: boolean;
  /** Its type has no place for `''`: that of its `@Type` always, or else the one that `coerce` converts to. */
  readonly dropsBlank?: 'always' | 'coerced';
  /** Refuses what its `@Type` could not convert. */
  readonly typeRule?: Rule;
  /** In a draft, the same property with its rules, which decide what blank text means. */
  readonly checked?: Field;
  /** For an argument, gives its default. That of a property comes from the constructor. */
  readonly preset?: () => unknown;
  /** It has `@ValidatePromise()`. */
  readonly awaits: boolean;
}

/** The `@Transform` functions of a property. */
export interface Transformation {
  /** What the value is bound to before they see it. */
  readonly draft: Shape;
  /** Whether the draft has converted. If not, they get the value as it was sent, and their result must pass this. */
  readonly guard?: Rule;
  readonly steps: readonly ((params: TransformFnParams) => unknown)[];
  readonly options: TransformFnParams['options'];
  /** They run for a missing value too, as they do for an exposed property in class-transformer. */
  readonly fillsIn: boolean;
}

/** A validator or a self-check. */
export interface ObjectCheck {
  readonly name: string;
  readonly isAsync: boolean;
  readonly run: (value: object, report: Report, call: ParseOptions) => unknown;
}

/** All that is known of a class under one set of options. */
export interface Plan {
  readonly Class: Class;
  readonly mode: Mode;
  /** The plan is loose, or its class has no rules and nothing asks to check it. */
  readonly isOpen: boolean;
  /** Keys without a rule are kept as data: the plan is open, or the options say so. */
  readonly keepsUnknown: boolean;
  readonly fields: Field[];
  readonly checks: ObjectCheck[];
  /** Keys that are left out without an issue. */
  readonly ignored: Set<string>;
  /** Every key that no field takes is left out without an issue. */
  readonly ignoresAll: boolean;
  /** The plan of a subclass, for an instance of it. */
  readonly planOf: (Class: Class) => Plan;
  /** Makes an instance of plain data and checks it, or inspects an instance. `depth` is 1 for the whole input. */
  bind: (input: Data, run: Run, depth: number, coerce: Coerce) => object;
  /** Checks an object as it is. */
  inspect: (object: Data, run: Run, depth: number) => void;
}
