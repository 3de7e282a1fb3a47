import { ConfigurationError } from '../errors';
import { warn } from '../options';
import { chainOf, type Class } from '../reflection';
import { declarationsIn, declarationsOn, ownDeclaration, placeOf } from './declarations';
import { isMethodBehindAccessor, isWrappedWithin, membersOf, type Member } from './members';
import { describeMethod, hasContracts, type Method } from './method';
import { hasCheckedPart, listedServices, unenforcedContract, unenforcedInvariant } from './method-checks';
import { install } from './wrapper';

/** Classes with contracts whose decorators may still be running. */
const unsettled = new Set<Class>();

/**
 * A parameter's decorator cannot wrap its method, and cannot know whether `@Checked` follows. Once the code that defines
 * the class has ended, a contract that nothing enforces gets a wrapper that refuses calls.
 */
export function watch(Class: Class): void {
  if (unsettled.size === 0) queueMicrotask(settleWatched);
  unsettled.add(Class);
}

function settleWatched(): void {
  const classes = [...unsettled];
  unsettled.clear();
  for (const Class of classes) {
    wrapMembers(Class);
    const problem = constructorProblem(Class);
    const hasCheckedHeir = (): boolean =>
      classes.some((one) => one.prototype instanceof Class && !constructorProblem(one));
    // A constructor cannot be wrapped afterwards.
    if (problem && !hasCheckedHeir()) warn(problem, new ConfigurationError(problem));
  }
}

/** Wraps every member that is checked or has a contract, and gives their descriptions. */
export function wrapMembers(Class: Class): Method[] {
  const hasAnyInvariant = hasInvariants(Class);
  const isInvariantBare = hasAnyInvariant && !hasCheckedPart(Class);
  hiddenMethodsOf(Class).forEach(refuseUse);
  return describedMembers(Class).flatMap(([member, method]) => {
    const isOnInstance = member.holder !== Class;
    const needsWrapper =
      member.part === 'get'
        ? hasContracts(method)
        : method.checked || hasOwnContracts(method) || (isInvariantBare && isOnInstance);
    // A second wrapper would transform twice, and throw past the other library's. Only an heir's invariants need one.
    const addsInvariants = hasAnyInvariant && !Object.hasOwn(member.holder, member.key);
    if (needsWrapper && (addsInvariants || !isWrappedWithin(member))) install(member);
    return needsWrapper ? [method] : [];
  });
}

/** The contracts of a class that can never run, as start-up problems. */
export function unenforcedContractsOf(Class: Class, isListed: boolean): string[] {
  if (declarationsIn(Class).length === 0) return [];
  const outOfReach = [constructorProblem(Class) ?? [], hiddenMethodsOf(Class).map(hiddenContract)].flat();
  if (isListed) return outOfReach;
  const bare = describedMembers(Class).filter(([, method]) => !method.checked && hasOwnContracts(method));
  const ofInvariants = hasInvariants(Class) && !hasCheckedPart(Class) ? [unenforcedInvariant(Class)] : [];
  return [...outOfReach, ...ofInvariants, ...bare.map(([, method]) => unenforcedContract(method))];
}

/** From now on the contracts of a service hold for calls that bypass its bus, and no longer refuse them. */
export function noteListed(Class: Class): void {
  listedServices.add(Class);
  wrapOverrides(Class);
}

/** Wraps the members of a class that a bus uses. An override with no decorator cannot be known of any sooner. */
export function wrapOverrides(Class: Class): void {
  if (declarationsIn(Class).length > 0) wrapMembers(Class);
}

/** For a class that only carries declarations, and is never built. */
export function stopWatching(Class: Class): void {
  unsettled.delete(Class);
}

/** The methods with a contract that no wrapper can be put around. */
export function hiddenMethodsOf(Class: Class): Member[] {
  return allMembersOf(Class)
    .filter((member) => member.part === 'get' && isMethodBehindAccessor(member) && !isWrappedWithin(member))
    .filter(({ holder, key }) => hasContracts(describeMethod(holder, key)));
}

export function hiddenContract({ holder, key }: Pick<Member, 'holder' | 'key'>): string {
  return (
    `${placeOf(holder, key)} has a contract, but another decorator makes an accessor of it. ` +
    'Put @Checked() on the method, below that decorator.'
  );
}

function refuseUse({ holder, key }: Member): void {
  const get = (): never => {
    throw new ConfigurationError(hiddenContract({ holder, key }));
  };
  Reflect.defineProperty(holder, key, { get, configurable: true });
}

function allMembersOf(Class: Class): Member[] {
  return [...membersOf(Class.prototype), ...membersOf(Class)];
}

function describedMembers(Class: Class): [Member, Method][] {
  return allMembersOf(Class)
    .filter((member) => !isMethodBehindAccessor(member))
    .filter(({ holder, key }) => !declarationsOn(holder, key).some(({ isInvariant }) => isInvariant))
    .map((member) => [member, describeMethod(member.holder, member.key, member.part)]);
}

/** `@Returns` on `handle` or on a class is a bus's to enforce, and a handler must stay callable without one. */
function hasOwnContracts({ key, rules, returns, levels }: Method): boolean {
  const ownResult = returns.length > 0 && key !== 'handle' && levels.some(({ declaration }) => declaration?.returns);
  return rules.size > 0 || ownResult;
}

export function hasInvariants(Class: Class): boolean {
  return declarationsIn(Class).some(([, { isInvariant }]) => isInvariant);
}

function constructorProblem(Class: Class): string | undefined {
  const chain = chainOf(Class) as Class[];
  const Declaring = chain.find((link) => ownDeclaration(link, undefined)?.rules.size);
  const enforces = (link: Class): boolean =>
    ownDeclaration(link, undefined)?.checked !== undefined &&
    describeMethod(link, undefined).levels[0]?.holder === Declaring;
  if (!Declaring || chain.some(enforces)) return undefined;
  return `The constructor of ${Declaring.name} has a contract that nothing enforces. Add @Checked() to the class.`;
}
