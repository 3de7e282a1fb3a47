import { lineageOf, type Class } from '../../reflection';
import { ownDeclarations } from '../metadata/declarations';
import { transformedProperties, transformsOf } from '../metadata/transforms';
import { inheritedMember, layoutOf } from '../plan/layout';

const hints = new WeakMap<Class, ReadonlyMap<string, string>>();

/** Tells the developer why a key is unknown, if it names a field that the class is known to declare without a rule. */
export function missingRuleHint(Class: Class, key: string): string | undefined {
  if (!hints.has(Class)) hints.set(Class, hintsOf(Class));
  return hints.get(Class)!.get(key);
}

function hintsOf(Class: Class): Map<string, string> {
  const lineage = lineageOf(Class);
  const ruled = new Set(lineage.flatMap(ownDeclarations).map(({ propertyName }) => propertyName));
  const byKey = new Map<string, string>();
  for (const property of [...layoutOf(Class).declared, ...lineage.flatMap(transformedProperties)]) {
    if (ruled.has(property) || inheritedMember(Class, property)) continue;
    const hint = `${Class.name}.${property} has no rule, so input cannot set it. Give it one, or @Allow().`;
    byKey.set(property, hint).set(transformsOf(lineage, property).expose?.name ?? property, hint);
  }
  return byKey;
}
