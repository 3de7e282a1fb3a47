import { inspect } from 'node:util';
import { kindOf, type PossibleQuery } from '../../messages';
import { aLifetime, optionProblems, type OptionCheck } from '../../options';
import { defineMark, misplaced, namingProblems, nearestValues, type Mark, type Operation } from '../../pipeline';
import type { Class } from '../../reflection';
import type { CacheStore } from './store';

/** Options of `@Cached`. */
export interface CachedOptions {
  /** How long a result is served at most, counted from the start of its load. */
  readonly ttlMs: number;
  /**
   * `true` if the result is the same whoever asks, and `'tenant'` if it is the same within a tenant.
   * A caller with no tenant shares with nobody. Default: each caller has entries of its own.
   */
  readonly shared?: boolean | 'tenant';
}

type QueryClass = Class<PossibleQuery>;

/** Caches a query's results, by input, locale and caller. */
export const Cached: Mark<CachedOptions, [options: CachedOptions]> = defineMark(
  'Cached',
  (options: CachedOptions) => options ?? {},
  { enforcedBy: 'caching()' },
);

/** Drops all cached results of these queries, for every caller, once the operation's writes are committed. */
export const Invalidates: Mark<readonly QueryClass[], [QueryClass, ...QueryClass[]]> = defineMark(
  'Invalidates',
  (...queries: [QueryClass, ...QueryClass[]]): readonly QueryClass[] => queries,
  { enforcedBy: 'caching()' },
);

export function invalidatedBy(operation: Operation): QueryClass[] {
  const targets = new Set(nearestValues(operation.marks(Invalidates)).flat());
  // Verification tells of anything that is no class.
  return [...targets].filter((Target) => typeof Target === 'function');
}

const aSharing: OptionCheck = ["true, false or 'tenant'", (value) => typeof value === 'boolean' || value === 'tenant'];

export function cachedProblems(operation: Operation, { inProcess }: CacheStore): string[] {
  return operation.marks(Cached).flatMap(({ value, place }) => {
    if (operation.kind !== 'query') return [misplaced('Cached', place, operation, 'query')];
    return [
      ...optionProblems(`@Cached on ${place}`, value, { ttlMs: aLifetime, shared: aSharing }),
      ...(value.ttlMs === undefined ? [`@Cached on ${place} has no ttlMs. Write @Cached({ ttlMs: 60_000 }).`] : []),
      ...namingProblems(operation.messageClass!, 'caching()', inProcess),
    ];
  });
}

export function invalidatesProblems(operation: Operation, all: readonly Operation[], store: CacheStore): string[] {
  return operation.marks(Invalidates).flatMap(({ value, place }) => {
    const owner = `@Invalidates on ${place}`;
    if (operation.kind === 'query') return [`${owner} stands on a query, which changes nothing. Move it to a command.`];
    if (operation.sync) return [`${owner} has to wait for the store, but ${operation.name} is sync. Make it async.`];
    if (value.length === 0) return [`${owner} names no query. Write @Invalidates(YourQuery).`];
    return value.flatMap((Target) => targetProblems(owner, Target, all, store));
  });
}

function targetProblems(owner: string, Target: Class, all: readonly Operation[], { inProcess }: CacheStore): string[] {
  if (kindOf(Target) !== 'query') {
    return [`${owner} has ${inspect(Target)}. Give a query's class; if it is undefined, look for a circular import.`];
  }
  const handled = all.find(({ messageClass }) => messageClass === Target);
  // With a store outside the process, another process may serve the query.
  if (handled ? handled.mark(Cached) : !inProcess) return namingProblems(Target, 'caching()', inProcess);
  const remedy = handled ? `Add @Cached to ${Target.name}` : 'List its handler in "handlers"';
  return [`${owner} names ${Target.name}, which this bus does not cache. ${remedy}, or remove it from the mark.`];
}
