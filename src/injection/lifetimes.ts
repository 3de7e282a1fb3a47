import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { reachableFrom, type Dependency, type Resolution } from './dependency';
import { adopt, ownRegistrations, type Registration, type Token } from './tsyringe-internals';

/** A registration with its place among the containers, nearest first. */
export interface Placement {
  readonly token: Token;
  readonly registration: Registration;
  readonly height: number;
  readonly containers: readonly DependencyContainer[];
}

type Cell = { instance?: unknown };

/** Singletons that a bus has built, and whose wiring is therefore known to be their own container's. */
const builtByBus = new WeakSet<object>();

/** Wraps what a registration builds in the registration's lifetime. */
export function withLifetime(built: Dependency, name: string, placement: Placement): Dependency {
  const { registration, height } = placement;
  const node = { name, height, needs: [built] };
  switch (registration.options.lifecycle) {
    case Lifecycle.Singleton:
      return { ...node, lifetime: 'singleton', make: singleton(built, placement) };
    case Lifecycle.ContainerScoped:
      return { ...node, lifetime: 'scoped', usesScope: true, make: perScope(built, registration) };
    case Lifecycle.ResolutionScoped:
      return { ...node, lifetime: 'scoped', make: perResolution(built, registration) };
    default:
      return { ...node, lifetime: 'transient', make: built.make };
  }
}

function cached(instances: Map<unknown, unknown>, key: unknown, make: () => unknown): unknown {
  if (!instances.has(key)) instances.set(key, make());
  return instances.get(key);
}

function perResolution(built: Dependency, key: unknown): Dependency['make'] {
  return (resolution) => cached((resolution.resolutionScoped ??= new Map()), key, () => built.make(resolution));
}

function perScope(built: Dependency, key: unknown): Dependency['make'] {
  return (resolution) => {
    // Verification keeps scoped dependencies away from singletons, which alone are built without a scope.
    const scope = resolution.scope!;
    const owning: Resolution = resolution.own
      ? resolution
      : { ...resolution, own: (made) => scope.disposables.push(made) };
    return cached(scope.instances, key, () => built.make(owning));
  };
}

function singleton(built: Dependency, placement: Placement): Dependency['make'] {
  let home: { cell: Cell; container: DependencyContainer } | undefined;
  return () => {
    const { cell, container } = (home ??= homeOf(built, placement));
    if (cell.instance === undefined) {
      cell.instance = built.make({ context: undefined, scope: undefined, own: (made) => adopt(container, made) });
      builtByBus.add(cell.instance as object);
    }
    return cell.instance;
  };
}

/**
 * tsyringe lets a singleton keep the wiring of whoever resolves it first. Here it lives in the nearest container that
 * supplies any part of it, so that a child's overrides never reach the parent's instance.
 */
function homeOf(built: Dependency, placement: Placement): { cell: Cell; container: DependencyContainer } {
  const { token, registration, height, containers } = placement;
  const parts = [...reachableFrom(built).keys()];
  if (parts.some((part) => part.belongsToBus)) return { cell: {}, container: containers[0]! };

  const owner = containers[height]!;
  const container = containers[Math.min(height, ...parts.map((part) => part.height ?? height))]!;
  const builtByApp = registration.instance !== undefined && !builtByBus.has(registration.instance as object);
  if (container === owner || builtByApp) return { cell: registration, container: owner };

  // Registering one of several again would hide the others from `resolveAll`.
  if (ownRegistrations(owner, token).length > 1) return { cell: {}, container };
  if (!container.isRegistered(token)) {
    container.register(token, registration.provider as never, { lifecycle: Lifecycle.Singleton });
  }
  return { cell: ownRegistrations(container, token).at(-1)!, container };
}
