import { messagesHandledBy } from '../../bus';
import { ConfigurationError } from '../../errors';
import { kindOf } from '../../messages';
import { aBoolean, notingProblems, optionProblems, type OptionCheck } from '../../options';
import { collectMarks, createOperation, type Operation } from '../../pipeline';
import { isClass, isForParameters, type Class } from '../../reflection';
import { Arg } from '../contracts';
import { noteListed, stopWatching } from '../coverage';
import { declarationAt, type ValueRule } from '../declarations';
import { describeMethod } from '../method';
import { leadingToMethod } from '../targets';
import { isClassRule } from '../value-rules';
import { methodKeysOf } from './method-keys';
import { ServiceEntry, type MethodSettings, type ServiceClass } from './service';

const isFunctions = (value: unknown): boolean =>
  Array.isArray(value) && value.every((one) => typeof one === 'function');
const marks: OptionCheck = ['an array of marks, such as [Authorize()]', isFunctions];
const SERVICE_CHECKS: Record<string, OptionCheck> = {
  marks,
  methods: ['an object with the names of methods as keys', (value) => typeof value === 'object' && value !== null],
};
const METHOD_CHECKS: Record<string, OptionCheck> = {
  marks,
  args: [
    'an array of rules for each parameter, such as [[IsUUID()], []]',
    (value) => Array.isArray(value) && value.every((one) => one === undefined || isFunctions(one)),
  ],
  async: aBoolean,
};

/** The operations of a list of services: one for each method. */
export function readServices(list: readonly (ServiceClass | ServiceEntry)[], problems: string[]): Operation[] {
  const seen = new Set<unknown>();
  return list.flatMap((given, index) => {
    const entry = given instanceof ServiceEntry ? given : new ServiceEntry(given as Class, {});
    const operations = notingProblems(problems, () => {
      requireService(entry.Class, `services[${index}]`, seen);
      return operationsOf(entry, problems);
    });
    return operations ?? [];
  });
}

function requireService(Class: Class, position: string, seen: Set<unknown>): void {
  if (!isClass(Class)) {
    throw new ConfigurationError(
      `${position} is not a class. List the service's class, not an instance; if it is undefined, look for a circular import.`,
    );
  }
  if (seen.has(Class)) throw new ConfigurationError(`${Class.name} is listed twice in "services". Remove one.`);
  if (kindOf(Class) || messagesHandledBy(Class).length > 0) {
    throw new ConfigurationError(
      `${Class.name} is a message or a handler, but is listed in "services". List the handler in "handlers".`,
    );
  }
  seen.add(Class);
}

function operationsOf({ Class, settings }: ServiceEntry, problems: string[]): Operation[] {
  const keys = methodKeysOf(Class);
  if (keys.size === 0) {
    throw new ConfigurationError(
      `${Class.name} is listed in "services", but has no methods at run time. List the class that implements it.`,
    );
  }
  const flaws = optionProblems(`service(${Class.name})`, settings, SERVICE_CHECKS);
  if (flaws.length > 0) throw new ConfigurationError(flaws);
  noteListed(Class);

  // The settings go on a subclass that is never built, so that no other bus sees them.
  const Marked = Object.defineProperty(class extends Class {}, 'name', { value: Class.name });
  try {
    for (const [key, field] of keys) if (field) Object.assign(declarationAt(Marked.prototype, key), field);
    for (const key of Reflect.ownKeys(settings.methods ?? {})) {
      const own = settings.methods![key] ?? {};
      const owner = `The entry of ${Class.name}.${String(key)}`;
      const wrong = keys.has(key)
        ? optionProblems(owner, own, METHOD_CHECKS)
        : [`${owner} names no method. The methods are: ${[...keys.keys()].map(String).join(', ')}.`];
      if (wrong.length > 0) problems.push(...wrong);
      else applySettings(Marked.prototype, key, own);
    }
    for (const mark of settings.marks?.toReversed() ?? []) requireCalled(mark, mark(Marked));
  } finally {
    stopWatching(Marked);
  }
  return [...keys.keys()].map((key) => operationOf(Class, Marked, key));
}

function applySettings(prototype: object, key: string | symbol, { marks, args, async }: MethodSettings): void {
  if (async) declarationAt(prototype, key).isAsync = true;
  args?.forEach((settings, position) => {
    for (const setting of settings?.toReversed() ?? []) {
      const decorator = isForParameters(setting) ? setting : Arg(setting as ValueRule);
      decorator(prototype, key, position);
    }
  });
  for (const mark of marks?.toReversed() ?? []) requireCalled(mark, mark(prototype, key, { value() {} }));
}

/** A mark that is not called takes the class for its argument, and would mark nothing. */
function requireCalled(mark: { name: string; markName?: string }, outcome: unknown): void {
  if (typeof outcome !== 'function' || isClassRule(outcome)) return;
  const name = mark.markName ?? mark.name;
  throw new ConfigurationError(`"marks" in service(…) has ${name}, which is not called. Write ${name}(…).`);
}

function operationOf(Class: Class, Marked: Class, key: string | symbol): Operation {
  const method = describeMethod(Marked.prototype, key);
  const facts = { name: method.label, stableName: undefined, messageClass: undefined, handlerClass: Class };
  const placed = collectMarks([
    { Class: Marked, method: key, level: 'method' },
    { Class: Marked, level: 'class' },
  ]);
  return leadingToMethod(
    createOperation({ ...facts, kind: 'method', method: key, sync: !method.isAsync }, placed),
    method,
  );
}
