import { ConfigurationError } from '../errors';
import { classAndBasesOf, classOf, requireLegacyDecorators, requireParentheses } from '../reflection';

/** What applying a mark gives: a decorator for a class or a method. */
export type MarkDecorator = (target: object, method?: string | symbol, descriptor?: PropertyDescriptor) => void;

/** A setting for one operation, which decorators read with `operation.mark(...)`. */
export interface Mark<Value = unknown, Args extends unknown[] = never> {
  (...args: Args): MarkDecorator;
  readonly markName: string;
  /** @internal Whether it is a start-up error when no registered decorator `enforces` the mark. */
  readonly needsDecorator: boolean;
  /** @internal What that error tells the reader to register, such as `retry()`. */
  readonly enforcedBy: string | undefined;
  /** Makes the value from the arguments. */
  readonly valueFor: (...args: Args) => Value;
}

/** One use of a mark. */
export interface PlacedMark<Value = unknown> {
  readonly mark: Mark<Value>;
  readonly value: Value;
  /** The class, or `Class.method`, that it stands on. */
  readonly place: string;
  /** `method` only for a service's method. A mark on a handler's `handle` counts as its class's. */
  readonly level: 'class' | 'method';
  /** Lower is nearer to the operation. Marks that stand side by side have the same distance. */
  readonly distance: number;
}

type OwnMark = Pick<PlacedMark, 'mark' | 'value'>;

/** By class, then by method; `undefined` stands for the class itself. */
const ownMarks = new WeakMap<object, Map<string | symbol | undefined, OwnMark[]>>();

/**
 * Defines a mark. Its value is its one argument (`true` if it has none), or what `valueFor` makes of its arguments.
 * Unless `needsDecorator` is false, using the mark on a bus where no decorator `enforces` it is a start-up error.
 */
export function defineMark(name: string): Mark<true, []>;
export function defineMark<Value>(name: string): Mark<Value, [value: Value]>;
export function defineMark<Value, Args extends unknown[]>(
  name: string,
  valueFor: (...args: Args) => Value,
  options?: { needsDecorator?: boolean; enforcedBy?: string },
): Mark<Value, Args>;
export function defineMark(
  name: string,
  valueFor = (value: unknown = true): unknown => value,
  { needsDecorator = true, enforcedBy }: { needsDecorator?: boolean; enforcedBy?: string } = {},
): Mark<unknown, [unknown?]> {
  function apply(...args: [unknown?]): MarkDecorator {
    requireParentheses(name, args);
    return (target, method, descriptor) => {
      requireLegacyDecorators(name, method);
      const Class = classOf(target);
      if (method !== undefined && (Class === target || typeof descriptor?.value !== 'function')) {
        throw new ConfigurationError(
          `@${name} stands on ${Class.name}.${String(method)}, where nothing enforces it. ` +
            'Move it to the class or to an instance method.',
        );
      }
      addMark(Class, method, { mark, value: valueFor(...args) });
    };
  }
  const mark = Object.assign(apply, { markName: name, needsDecorator, enforcedBy, valueFor });
  return mark;
}

const guards = new WeakSet<Mark>();

/** Notes a mark as one that always gives its decorator work, so that a chain without it would run unprotected. */
export function asGuard<M extends Mark>(mark: M): M {
  guards.add(mark);
  return mark;
}

export function isGuard(mark: Mark): boolean {
  return guards.has(mark);
}

function addMark(Class: object, method: string | symbol | undefined, mark: OwnMark): void {
  const byMethod = ownMarks.get(Class) ?? new Map<string | symbol | undefined, OwnMark[]>();
  // Decorators apply from the bottom up, and marks are read in the order in which they are written.
  ownMarks.set(Class, byMethod.set(method, [mark, ...(byMethod.get(method) ?? [])]));
}

/** Where to look for marks: a class or one of its methods, and then the same in each base. */
export interface MarkSource {
  readonly Class: object;
  readonly method?: string | symbol;
  readonly level: PlacedMark['level'];
}

/** The marks of all sources, nearest first. */
export function collectMarks(sources: readonly MarkSource[]): PlacedMark[] {
  const places = sources.flatMap((source) => classAndBasesOf(source.Class).map((Class) => ({ ...source, Class })));
  return places.flatMap(({ Class, method, level }, distance) => {
    const place = method === undefined ? Class.name : `${Class.name}.${String(method)}`;
    return (ownMarks.get(Class)?.get(method) ?? []).map((own) => ({ ...own, place, level, distance }));
  });
}

/** The methods of a class or its bases that carry a mark. */
export function markedMethodsOf(Class: object): (string | symbol)[] {
  const keys = classAndBasesOf(Class).flatMap((link) => [...(ownMarks.get(link)?.keys() ?? [])]);
  return [...new Set(keys)].filter((key) => key !== undefined);
}

/** The values that stand side by side at the nearest place, for marks that list things. */
export function nearestValues<Value>(placed: readonly PlacedMark<Value>[]): Value[] {
  return placed.filter(({ distance }) => distance === placed[0]?.distance).map(({ value }) => value);
}
