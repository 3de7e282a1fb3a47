import type { Disposable } from 'tsyringe';
import type { Context } from '../pipeline';
import type { Class } from '../reflection';
import type { Scope } from './scope';
import { isDelayed } from './tsyringe-internals';

/** One request for an object and all that it needs. */
export interface Resolution {
  readonly context: Context | undefined;
  /** Undefined while a singleton is built. */
  readonly scope: Scope | undefined;
  /** Takes over disposing the transients. Undefined when a factory asks: it may keep them for ever. */
  readonly own: ((instance: Disposable) => void) | undefined;
  resolutionScoped?: Map<unknown, unknown>;
}

/** A node of the dependency graph. */
export interface Dependency {
  readonly name: string;
  readonly lifetime: 'transient' | 'scoped' | 'singleton';
  readonly needs: Dependency[];
  /** The class that it builds, where it builds one. */
  readonly Class?: Class;
  /** The ready object that it gives, where it gives one. */
  readonly value?: unknown;
  /** How many containers up from the bus's own it is registered. */
  readonly height?: number;
  /** True if it may put something in the scope that has to be disposed. */
  readonly usesScope?: boolean;
  /** True if it belongs to one bus, so that whatever holds it must not be shared with another. */
  readonly belongsToBus?: boolean;
  make(resolution: Resolution): unknown;
}

/** Every node that can be reached, with the shortest path to it. `enters` says whose needs are followed. */
export function reachableFrom(
  root: Dependency,
  enters: (node: Dependency) => boolean = () => true,
): Map<Dependency, Dependency[]> {
  const paths = new Map([[root, [root]]]);
  for (const [node, path] of paths) {
    if (!enters(node)) continue;
    for (const need of node.needs) if (!paths.has(need)) paths.set(need, [...path, need]);
  }
  return paths;
}

export function nameOf(token: unknown): string {
  if (isDelayed(token)) return nameOf(token.wrap());
  if (typeof token === 'function') return token.name || 'an unnamed class';
  return typeof token === 'string' ? `'${token}'` : String(token);
}

/** A registration and the class that it builds often share a name, which a path shows once. */
export function describePath(names: readonly string[]): string {
  return names.filter((name, index) => name !== names[index - 1]).join(' → ');
}
