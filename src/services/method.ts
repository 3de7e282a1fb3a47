import { hasRules } from '../input';
import type { Operation } from '../pipeline';
import { chainOf, classOf, isAsyncFunction, signatureOf, type Class, type SourceParameter } from '../reflection';
import {
  declarationsOn,
  ownDeclaration,
  placeOf,
  type CheckedOptions,
  type Declaration,
  type Key,
  type ValueRule,
} from './declarations';
import { ownFunction, type Part } from './members';
import { isClassRule } from './value-rules';

/** One declaration of a method: an override, or what it overrides. */
export interface Level {
  readonly holder: object;
  readonly declaration: Declaration | undefined;
  readonly source: object | undefined;
}

/** A method, an accessor or a constructor with all that it inherits. Making one parses no method and plans nothing. */
export interface Method {
  readonly holder: object;
  readonly key: Key;
  /** `Class.method`. */
  readonly label: string;
  /** Nearest first. */
  readonly levels: readonly Level[];
  /** The emitted types of the parameters. */
  readonly types: readonly unknown[];
  /** The rules of each parameter that has any: those of each level, nearest first. */
  readonly rules: ReadonlyMap<number, readonly (readonly ValueRule[])[]>;
  /** Those of each `@Returns`, nearest first. */
  readonly returns: readonly (readonly ValueRule[])[];
  /** Undefined unless `@Checked` covers it. */
  readonly checked: CheckedOptions | undefined;
  readonly isAsync: boolean;
  readonly leavesNoTrail: boolean;
}

/** What TypeScript and esbuild turn an async function into for targets before ES2017. */
const LOWERED_ASYNC = /^[^{]*\{\s*return (?:[\w.]+\.)?__(?:awaiter|async)\(this\b/;

export function describeMethod(holder: object, key: Key, part: Part = 'value'): Method {
  const levels = key === undefined ? constructorLevels(holder) : methodLevels(holder, key, part);
  const own = levels.flatMap(({ declaration }) => declaration ?? []);
  const ofClass = declarationsOn(classOf(holder), undefined);
  const options = [...own, ...ofClass].flatMap(({ checked }) => checked ?? []);
  const checked: CheckedOptions | undefined = options[0] && Object.assign({}, ...options.toReversed());
  const isInstanceMethod = part === 'value' && typeof holder !== 'function';
  const returning = key === undefined || part === 'set' ? [] : [...own, ...(isInstanceMethod ? ofClass : [])];
  const types: unknown[] = part === 'get' ? [] : emitted('design:paramtypes', levels, key);
  return {
    holder,
    key,
    label: placeOf(holder, key),
    levels,
    types,
    rules: part === 'get' ? new Map() : rulesByPosition(own, checked?.types ? types : []),
    returns: returning.flatMap(({ returns }) => (returns ? [returns] : [])),
    checked,
    isAsync: key !== undefined && part === 'value' && givesPromise(levels, key),
    leavesNoTrail: [...own, ...ofClass].some(({ leavesNoTrail }) => leavesNoTrail),
  };
}

export function hasContracts({ rules, returns }: Method): boolean {
  return rules.size > 0 || returns.length > 0;
}

/** Undefined if the level has no function, or its source cannot be read. */
export function parametersAt({ declaration, source }: Level): readonly SourceParameter[] | undefined {
  return declaration?.parameters ?? (source && signatureOf(source));
}

function methodLevels(start: object, key: string | symbol, part: Part): Level[] {
  return chainOf(start).map((holder) => {
    const declaration = ownDeclaration(holder, key);
    return { holder, declaration, source: declaration?.source ?? ownFunction(holder, key, part) };
  });
}

/** Constructors do not override each other: only the one that takes the arguments counts. */
function constructorLevels(Class: object): Level[] {
  const holder = chainOf(Class).find((link) => ownDeclaration(link, undefined)?.rules.size || signatureOf(link));
  return holder ? [{ holder, declaration: ownDeclaration(holder, undefined), source: holder }] : [];
}

function emitted(name: string, [nearest]: readonly Level[], key: Key): unknown[] {
  return (nearest && Reflect.getMetadata(name, nearest.holder, key!)) ?? [];
}

function rulesByPosition(own: readonly Declaration[], types: readonly unknown[]): Method['rules'] {
  const byPosition = new Map<number, (readonly ValueRule[])[]>();
  const add = (position: number, rules: readonly ValueRule[]): void =>
    void byPosition.set(position, [...(byPosition.get(position) ?? []), rules]);
  for (const { rules } of own) rules.forEach((ofOne, position) => add(position, ofOne));
  types.forEach((Type, position) => {
    if (isClassRule(Type) && hasRules(Type as Class)) add(position, [Type]);
  });
  return byPosition;
}

function givesPromise(levels: readonly Level[], key: string | symbol): boolean {
  return levels.some(
    ({ holder, declaration, source }) =>
      declaration?.isAsync ||
      Reflect.getOwnMetadata('design:returntype', holder, key) === Promise ||
      (source && (isAsyncFunction(source) || LOWERED_ASYNC.test(String(source)))),
  );
}

const methodsOfOperations = new WeakMap<Operation, Method>();

/** Ties an operation to the service's method that it runs. */
export function tieToMethod(operation: Operation, method: Method): Operation {
  methodsOfOperations.set(operation, method);
  return operation;
}

/** Undefined for a handler's operation. */
export function methodOf(operation: Operation): Method | undefined {
  return methodsOfOperations.get(operation);
}
