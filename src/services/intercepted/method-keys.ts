import { markedMethodsOf } from '../../pipeline';
import { chainOf, type Class } from '../../reflection';
import { declarationsOn } from '../declarations';
import { isMethodBehindAccessor, membersOf } from '../members';
import { functionFieldsOf, type FunctionField } from './function-fields';

/** The methods of a service. Only fields are described, as their functions do not exist before an instance does. */
export function methodKeysOf(Class: Class): Map<string | symbol, FunctionField | undefined> {
  const marked = markedMethodsOf(Class);
  const methods = membersOf(Class.prototype)
    // Only a method takes a mark, whatever another decorator has made of it since.
    .filter((member) => member.part === 'value' || isMethodBehindAccessor(member) || marked.includes(member.key))
    .filter(({ key }) => !needsNoChain(Class, key))
    .map(({ key }) => [key, undefined] as const);
  return new Map([...methods, ...chainOf(Class).toReversed().flatMap(functionFieldsOf)]);
}

/** Invariants, and what the language and Node call by themselves, have no caller. */
export function needsNoChain(Class: Class, key: string | symbol): boolean {
  if (typeof key === 'symbol' && /^(Symbol|nodejs)\./.test(String(key.description))) return true;
  return declarationsOn(Class.prototype, key).some(({ isInvariant }) => isInvariant);
}
