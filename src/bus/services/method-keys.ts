import type { Class } from '../../input';
import { chainOf, declarationsOn } from '../../methods/declarations';
import { membersOf } from '../../methods/members';
import { functionFieldsOf } from './function-fields';

/** The methods of a service. `isAsync` is told only of fields, whose functions do not exist before an instance does. */
export function methodKeysOf(Class: Class): Map<string | symbol, { isAsync: boolean }> {
  const methods = membersOf(Class.prototype)
    .filter(({ key, part }) => part === 'value' && !isProtocol(key))
    .filter(({ holder, key }) => !declarationsOn(holder, key).some(({ isInvariant }) => isInvariant))
    .map(({ key }) => [key, { isAsync: false }] as const);
  return new Map([...methods, ...chainOf(Class).toReversed().flatMap(functionFieldsOf)]);
}

/** The language and Node call these by themselves, with no caller. */
function isProtocol(key: string | symbol): boolean {
  return typeof key === 'symbol' && /^(Symbol|nodejs)\./.test(String(key.description));
}
