import { getMetadataStorage, ValidationTypes, type MetadataStorage } from 'class-validator';
import { isAsyncFunction, type Class } from '../../reflection';

/** One use of a class-validator decorator. */
export type Declaration = Parameters<MetadataStorage['addValidationMetadata']>[0];

/** The name of the condition that lets a value be left out. Unlike `@IsOptional()`, it does not let `null` pass. */
export const MAY_BE_MISSING = 'mayBeMissing';

const PRESENCE_RULES = new Set<string | undefined>(['isDefined', 'isNotEmpty', 'isNotBlank', 'isNotDefault']);

/** The decorators on the class itself. The storage's public look-up scans every class in the process. */
export function ownDeclarations(Class: Class): readonly Declaration[] {
  const storage = getMetadataStorage() as unknown as { validationMetadatas: Map<unknown, Declaration[]> };
  return storage.validationMetadatas.get(Class) ?? [];
}

/** Whether something that names `own` groups takes part. With no group chosen, everything does. */
export function isInGroups(own: readonly string[] | undefined, chosen: readonly string[]): boolean {
  return !own?.length || chosen.length === 0 || own.some((group) => chosen.includes(group));
}

/** Whether the declaration is `@IsOptional()` or its like. */
export function isRelaxation({ type, name }: Declaration): boolean {
  return type === ValidationTypes.CONDITIONAL_VALIDATION && (name === 'isOptional' || name === MAY_BE_MISSING);
}

/** Whether the rule of this name asks for a value to be there. */
export function isPresenceRule(name: string | undefined): boolean {
  return PRESENCE_RULES.has(name);
}

/** The declarations in force for each property that has any in these groups: properties of the base come first. */
export function declarationsOf(lineage: readonly Class[], groups: readonly string[]): Map<string, Declaration[]> {
  const inForce = new Map<string, Declaration[]>();
  for (const level of lineage) {
    const chosen = ownDeclarations(level).filter((one) => one.always || isInGroups(one.groups, groups));
    for (const [property, all] of byProperty(chosen)) {
      const own = all.filter((one) => groups.length > 0 || !isGroupedCondition(one));
      const inherited = inForce.get(property)?.filter((old) => !own.some((one) => replaces(one, old, groups)));
      inForce.set(property, [...own, ...(inherited ?? [])]);
    }
  }
  return inForce;
}

function byProperty(declarations: readonly Declaration[]): Map<string, Declaration[]> {
  const grouped = new Map<string, Declaration[]>();
  for (const one of declarations) grouped.set(one.propertyName, [...(grouped.get(one.propertyName) ?? []), one]);
  return grouped;
}

function isGroupedCondition({ type, groups, always }: Declaration): boolean {
  return type === ValidationTypes.CONDITIONAL_VALIDATION && !always && groups?.length > 0;
}

function replaces(own: Declaration, inherited: Declaration, groups: readonly string[]): boolean {
  if (isRelaxation(inherited) && isPresenceRule(own.name) && !own.each) return true;
  // With no group chosen, a rule for one group must not loosen a rule that holds for all.
  if (groups.length === 0 && own.groups?.length && !inherited.groups?.length) return false;
  return identityOf(own) === identityOf(inherited) && !own.each === !inherited.each;
}

function identityOf({ name, constraintCls, type }: Declaration): unknown {
  return name ?? constraintCls ?? type;
}

/** Whether a constraint class is registered as async, or its `validate` is written so. */
export function isAsyncConstraint(Constraint: Class): boolean {
  const [registered] = getMetadataStorage().getTargetValidatorConstraints(Constraint);
  return registered?.async || isAsyncFunction(Constraint.prototype?.validate);
}
