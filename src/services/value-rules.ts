import { getMetadataStorage } from 'class-validator';
import { inspect } from 'node:util';
import { ConfigurationError } from '../errors';
import { declarationsOf, hasRules, isAsyncConstraint, ownDeclarations, type Declaration } from '../input';
import type { Class } from '../reflection';
import type { ValueRule } from './declarations';

const PROPERTY = 'value';
const probed = new WeakMap<object, readonly Declaration[]>();

/** class-validator's decorators are plain functions, which have a prototype too, but one that can be replaced. */
export function isClassRule(rule: unknown): rule is Class {
  if (typeof rule !== 'function') return false;
  return Object.getOwnPropertyDescriptor(rule, 'prototype')?.writable === false || hasRules(rule as Class);
}

/** Throws at once for what is no rule. `subject` says where the rules stand. */
export function requireRules(rules: readonly ValueRule[], subject: string): void {
  for (const rule of rules.filter((one) => !isClassRule(one))) {
    if (typeof rule !== 'function') {
      throw new ConfigurationError(
        `${subject} has ${inspect(rule)}. Give a rule such as IsInt(), or a class; if it is undefined, look for a circular import.`,
      );
    }
    class Probe {}
    const outcome: unknown = (rule as PropertyDecorator)(Probe.prototype, PROPERTY);
    if (typeof outcome === 'function') {
      throw new ConfigurationError(`${subject} has ${rule.name}, which is not called. Write ${rule.name}(…).`);
    }
    probed.set(rule, ownDeclarations(Probe));
  }
}

const declaredBy = (rule: ValueRule): readonly Declaration[] => probed.get(rule) ?? [];

/** The name of the first rule that is declared async, leaving aside those within classes. */
export function asyncRuleIn(rules: readonly ValueRule[]): string | undefined {
  for (const { constraintCls, name } of rules.flatMap(declaredBy)) {
    if (!constraintCls || !isAsyncConstraint(constraintCls as Class)) continue;
    const [registered] = getMetadataStorage().getTargetValidatorConstraints(constraintCls);
    return name ?? (registered?.name || constraintCls.name);
  }
  return undefined;
}

export function demandsPresence(rules: readonly ValueRule[]): boolean {
  return rules
    .flatMap(declaredBy)
    .some(({ name, each }) => !each && /^is(Defined|NotEmpty|NotBlank|NotDefault)$/.test(name!));
}

/** The rules in force where overrides, nearest first, each have some: as for a property, one replaces its namesake. */
export function mergeRules(levels: readonly (readonly ValueRule[])[], groups: readonly string[] = []): ValueRule[] {
  if (levels.length < 2) return levels.flat();
  const copies = new Map<ValueRule, Declaration[]>();
  const lineage = levels.toReversed().map((rules) => {
    class Level {}
    for (const rule of rules) {
      const own = declaredBy(rule).map((declaration) => ({ ...declaration, target: Level }));
      for (const declaration of own) getMetadataStorage().addValidationMetadata(declaration);
      copies.set(rule, own);
    }
    return Level;
  });
  const inForce = declarationsOf(lineage, groups).get(PROPERTY) ?? [];
  const holds = (own: Declaration[]): boolean => own.length === 0 || own.some((one) => inForce.includes(one));
  return [...new Set(levels.flat())].filter((rule) => holds(copies.get(rule)!));
}
