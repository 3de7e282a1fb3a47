// tsyringe's graph, lifetimes and scopes.
export { nameOf, reachableFrom, type Dependency, type Resolution } from './dependency';
export { Injector, type Injection } from './injector';
export { Scope, scopeKey, withScope } from './scope';
export { suppliedOnly } from './supplied-only';
export {
  adopt,
  allOwnRegistrations,
  emptyContainer,
  isMarkedInjectable,
  ownRegistrations,
  registerValue,
  type Token,
} from './tsyringe-internals';
