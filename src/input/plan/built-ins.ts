import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import type { Class } from '../../reflection';
import { ownDeclarations, type Declaration } from '../metadata/declarations';
import type { Test } from './plan';
import { QUICK_TESTS } from './quick-tests';

const references = new Map<string, Declaration>();

/** Whether class-validator made this class around a `validator` object, so that it takes no dependencies. */
export function isWrapper(Constraint: Class): boolean {
  return String(Constraint) === String(referenceOf('isString').constraintCls);
}

/**
 * The test that stands in for a built-in rule, if there is one. class-validator keeps no record of which rules are
 * its own, so a rule counts as built in when it has a built-in's name, number of arguments and default message.
 */
export function quickTestOf(declaration: Declaration, constraint: ValidatorConstraintInterface): Test | undefined {
  const { name = '', constraints } = declaration;
  if (!QUICK_TESTS.has(name)) return undefined;
  const reference = referenceOf(name);
  if (constraints?.length !== reference.constraints?.length) return undefined;
  const Reference = reference.constraintCls as Class<ValidatorConstraintInterface>;
  if (wordingOf(constraint, constraints) !== wordingOf(new Reference(), constraints)) return undefined;
  return QUICK_TESTS.get(name)![1](...(constraints ?? []));
}

function referenceOf(name: string): Declaration {
  if (!references.has(name)) {
    class Reference {}
    QUICK_TESTS.get(name)![0]({} as never)(Reference.prototype, name);
    references.set(name, ownDeclarations(Reference)[0]!);
  }
  return references.get(name)!;
}

/** A rule's default message, by which it is told from another of the same name. */
export function wordingOf(constraint: ValidatorConstraintInterface, constraints: unknown[]): string | undefined {
  const args: ValidationArguments = { value: undefined, constraints, targetName: '', object: {}, property: '' };
  try {
    return constraint.defaultMessage!(args).replace('each value in ', '');
  } catch {
    return undefined;
  }
}
