import { ConfigurationError } from '../errors';
import { ownDeclarations, settingsOf } from '../input';
import { classOf, requireLegacyDecorators, signatureOf, type Class } from '../reflection';
import { cannotWait } from './arguments';
import { checkedClassOf } from './checked-class';
import { hiddenContract, hiddenMethodsOf, watch, wrapMembers } from './coverage';
import { declarationAt, placeOf, type CheckedOptions, type Key } from './declarations';
import { isMethodBehindAccessor, membersOf, partsOf, type Member } from './members';
import { describeMethod, type Method } from './method';
import { asyncRuleIn } from './value-rules';
import { wrapperOf } from './wrapper';

/**
 * Enforces `@Arg`, `@Valid`, `@Returns` and `@Invariant`, with no bus: on one method or accessor, or on a class for all
 * its methods and its constructor. The class is replaced by a subclass of the same name.
 */
export function Checked(options: CheckedOptions = {}): ClassDecorator & MethodDecorator {
  return ((holder: object, key?: Key, descriptor?: PropertyDescriptor) => {
    requireLegacyDecorators('Checked', key);
    requireSense(options, holder, key, descriptor);
    const declaration = declarationAt(holder, key);
    declaration.checked = { ...options };
    declaration.isAsync ||= options.async;
    return key === undefined ? checkClass(holder as Class) : checkMember(holder, key, descriptor!);
  }) as ClassDecorator & MethodDecorator;
}

function checkClass(Class: Class): Class {
  const own = declarationAt(Class, undefined);
  const hidden = hiddenMethodsOf(Class);
  if (hidden.length > 0) throw new ConfigurationError(hidden.map(hiddenContract));
  const methods = wrapMembers(Class);
  watch(Class);
  methods.forEach(refuseWaiting);
  membersOf(Class.prototype).forEach(refuseBareRule);
  if (own.checked!.types) requireTypes([describeMethod(Class, undefined), ...methods]);
  const waiting = asyncRuleIn([...own.rules.values()].flat());
  if (waiting) throw cannotWait(placeOf(Class, undefined), `the rule ${waiting}`);
  return checkedClassOf(Class);
}

function checkMember(holder: object, key: string | symbol, descriptor: PropertyDescriptor): PropertyDescriptor {
  const wrapped = { ...descriptor };
  for (const part of partsOf(descriptor)) {
    const member = { holder, key, part, descriptor };
    if (isMethodBehindAccessor(member)) throw new ConfigurationError(hiddenContract(member));
    const method = describeMethod(holder, key, part);
    refuseWaiting(method);
    refuseBareRule(member);
    if (method.checked!.types) requireTypes([method]);
    wrapped[part] = wrapperOf(member);
  }
  watch(classOf(holder));
  return wrapped;
}

function refuseWaiting({ isAsync, label, rules, returns }: Method): void {
  const waiting = isAsync ? undefined : asyncRuleIn([...rules.values(), returns].flat(2));
  if (waiting) throw cannotWait(label, `the rule ${waiting}`);
}

/** `@IsInt() id` on a parameter compiles where types are not checked, and is filed as a rule of the method's name. */
function refuseBareRule({ holder, key, part }: Member): void {
  const rule = part === 'value' && ownDeclarations(classOf(holder)).find(({ propertyName }) => propertyName === key);
  if (!rule || typeof holder === 'function') return;
  throw new ConfigurationError(
    `${placeOf(holder, key)} has the rule ${rule.name ?? rule.type} as a decorator, where it never runs. ` +
      'Put it within @Arg(…) or @Returns(…).',
  );
}

/** The compiler emits types only for a method that has a decorator, and esbuild for none. */
function requireTypes(methods: readonly Method[]): void {
  const untyped = methods.filter(
    ({ holder, types, levels: [own] }) =>
      types.length === 0 && own?.holder === holder && own.source && signatureOf(own.source)?.length,
  );
  if (untyped.length === 0) return;
  throw new ConfigurationError(
    untyped.map(
      ({ label }) =>
        `${label} is checked by its types, but none were emitted. Put @Checked() on the method itself and set ` +
        '"emitDecoratorMetadata": true; under tsx or esbuild, which emit none, use @Valid(TheClass).',
    ),
  );
}

function requireSense(options: CheckedOptions, holder: object, key: Key, descriptor?: PropertyDescriptor): void {
  const { types, async, ...forSchema } = options;
  const place = key === undefined ? (holder as Class).name : placeOf(holder, key);
  const problems: string[] = [];
  settingsOf(forSchema, problems);
  if (key !== undefined && partsOf(descriptor).length === 0) {
    problems.push('That is no method. Move it to a method, an accessor or the class.');
  } else if (async && typeof descriptor?.value !== 'function') {
    problems.push('The option "async" is for a method. Move it to the methods that give a promise.');
  }
  if (problems.length > 0) throw new ConfigurationError(problems.map((problem) => `@Checked on ${place}: ${problem}`));
}
