import type { ClassExpression, Expression, MethodDefinition, PropertyDefinition, StaticBlock } from 'acorn';
import type { Class } from '../../input';
import { chainOf, declarationsOn } from '../../methods/declarations';
import { membersOf } from '../../methods/members';
import { syntaxOf } from '../../pipeline/signature';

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

/** `remove = (id) => …` is a method to its callers, and left out it would run with no authorization. */
function functionFieldsOf(Class: object): [string, { isAsync: boolean }][] {
  const syntax = syntaxOf(Class);
  const members = syntax?.type === 'ClassExpression' ? (syntax as ClassExpression).body.body : [];
  return members
    .flatMap(assignmentsIn)
    .flatMap(([key, value]) =>
      value?.type === 'ArrowFunctionExpression' || value?.type === 'FunctionExpression'
        ? [[key, { isAsync: value.async && !value.generator }]]
        : [],
    );
}

type Assignment = [key: string, value: Expression | null | undefined];

function assignmentsIn(member: MethodDefinition | PropertyDefinition | StaticBlock): Assignment[] {
  if (member.type === 'StaticBlock' || member.static) return [];
  if (member.type === 'PropertyDefinition') {
    return member.key.type === 'Identifier' && !member.computed ? [[member.key.name, member.value]] : [];
  }
  if (member.kind !== 'constructor') return [];
  // For targets before ES2022 the compiler moves fields into the constructor.
  return member.value.body.body
    .flatMap((statement) => (statement.type === 'ExpressionStatement' ? [statement.expression] : []))
    .flatMap((step) => (step.type === 'SequenceExpression' ? step.expressions : [step]))
    .flatMap((step): Assignment[] => {
      if (step.type !== 'AssignmentExpression' || step.left.type !== 'MemberExpression') return [];
      const { object, property, computed } = step.left;
      const isField = object.type === 'ThisExpression' && property.type === 'Identifier' && !computed;
      return isField ? [[property.name, step.right]] : [];
    });
}
