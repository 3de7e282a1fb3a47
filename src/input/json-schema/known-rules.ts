import * as stock from 'class-validator';
import type { Class } from '../../reflection';
import * as fileRules from '../file-rules';
import { ownDeclarations } from '../metadata/declarations';
import { wordingOf } from '../plan/built-ins';
import type { Rule } from '../plan/plan';
import * as presenceRules from '../presence-rules';

type Constraint = stock.ValidatorConstraintInterface;
type Decorator = (...params: unknown[]) => PropertyDecorator;

const DECORATORS = new Map<string, unknown>([
  ...Object.entries({ ...stock, ...presenceRules, ...fileRules })
    .filter(([name]) => /^[A-Z][a-z]/.test(name))
    .map(([name, decorator]) => [name.toLowerCase(), decorator] as const),
  ['islength', stock.Length],
]);
const references = new Map<string, Constraint | undefined>();

/** Whether the rule is built in. A user's rule may have the same name, and is told apart by its default message. */
export function isBuiltIn({ name, params = [], test, constraint }: Rule): boolean {
  if (test) return true;
  if (!references.has(name)) references.set(name, referenceOf(name, params));
  const reference = references.get(name);
  return !!reference && wordingOf(reference, params) === wordingOf(constraint({}), params);
}

function referenceOf(name: string, params: readonly unknown[]): Constraint | undefined {
  class Reference {}
  try {
    (DECORATORS.get(name.toLowerCase()) as Decorator)(...params.slice(0, 1))(Reference.prototype, name);
    return new (ownDeclarations(Reference)[0]!.constraintCls as Class<Constraint>)();
  } catch {
    return undefined;
  }
}
