import type { Class } from '../../reflection';

const byClass = new WeakMap<Class, string[]>();
const everyName = new Set<string>();

/** Records that `@Sensitive()` stands on a property. */
export function markSensitive(Class: Class, property: string): void {
  byClass.set(Class, [...sensitivePropertiesOf(Class), property]);
  everyName.add(property);
}

/** The sensitive properties of the class itself, without those of its bases. */
export function sensitivePropertiesOf(Class: Class): readonly string[] {
  return byClass.get(Class) ?? [];
}

/** The names that are sensitive in any class. */
export function allSensitiveProperties(): ReadonlySet<string> {
  return everyName;
}
