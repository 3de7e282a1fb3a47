import { getMetadataStorage, type ValidatorConstraintInterface } from 'class-validator';
import { isAsyncFunction, isClass, type Class } from '../../reflection';
import { isAsyncConstraint, type Declaration } from '../metadata/declarations';
import { inLinearTime } from './array-unique';
import { isWrapper, quickTestOf } from './built-ins';
import type { Rule, Test } from './plan';
import type { Planning } from './planning';
import { longestReadOf } from './text-length';
import { ruleOf } from './uniform';

/** A rule that no decorator spells out, such as the type that the compiler emitted. */
export function impliedRule(name: string, message: string, test: Test, changes: Partial<Rule> = {}): Rule {
  const constraint = { validate: test, defaultMessage: () => message };
  return ruleOf({ name, test, isFallback: true, constraint: () => constraint }, changes);
}

/** The rule that a declaration stands for, or none where that is a problem. `place` names the property. */
export function declaredRule(declaration: Declaration, place: string, planner: Planning): Rule | undefined {
  const Constraint = declaration.constraintCls as Class<ValidatorConstraintInterface>;
  if (!isClass(Constraint)) {
    return planner.refuse(`${place} has a rule without a constraint class. Look for a circular import.`);
  }
  const [registered] = getMetadataStorage().getTargetValidatorConstraints(Constraint);
  const rule = {
    name: registered ? registered.name || declaration.type : (declaration.name ?? Constraint.name),
    params: declaration.constraints,
    context: declaration.context,
    each: declaration.each,
    isAsync: isAsyncConstraint(Constraint),
    condition: declaration.validateIf,
    message: declaration.message,
  };
  if (!isWrapper(Constraint)) return ruleOf(rule, { constraint: planner.supplierOf(Constraint) });

  const constraint = rule.name === 'arrayUnique' ? inLinearTime(new Constraint()) : new Constraint();
  try {
    const test = quickTestOf(declaration, constraint);
    return ruleOf(rule, { test, longestRead: test && longestReadOf(declaration), constraint: () => constraint });
  } catch (error) {
    return planner.refuse(`${place} gives the rule ${rule.name} arguments that it cannot use: ${String(error)}`);
  }
}

/** The rule as the `overrides` option leaves it: as it was, with another test, or switched off. */
export function overridden(rule: Rule, planner: Planning): Rule | undefined {
  const { overrides } = planner.settings;
  if (!Object.hasOwn(overrides, rule.name)) return rule;
  const validate = overrides[rule.name];
  // An implied rule is left to the replacement too, which would otherwise run twice on the value.
  if (!validate || rule.isFallback) return undefined;
  return ruleOf(rule, {
    test: undefined,
    longestRead: undefined,
    isAsync: isAsyncFunction(validate),
    constraint: (call) => ({ validate, defaultMessage: (args) => rule.constraint(call).defaultMessage?.(args) ?? '' }),
  });
}
