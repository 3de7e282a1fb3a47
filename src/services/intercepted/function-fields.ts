import type { AnyNode, ClassBody, Function as FunctionNode } from 'acorn';
import { parameterOf, syntaxOf } from '../../reflection';
import type { Declaration } from '../declarations';

type Assignment = [key: string, value: AnyNode | null | undefined];

/** What the source of a class tells of a field's function. */
export type FunctionField = Required<Pick<Declaration, 'isAsync' | 'parameters'>>;

/** The fields of one class that its source sets to a function: `remove = (id) => …` is a method to its callers. */
export function functionFieldsOf(Class: object): [string, FunctionField][] {
  const syntax = syntaxOf(Class);
  const members = syntax && !('params' in syntax) ? syntax.body.body : [];
  return members.flatMap(assignmentsIn).flatMap(([key, given]) => {
    // esbuild keeps a function's name as `__name(() => …, 'remove')`.
    const value = given?.type === 'CallExpression' && textOf(given.arguments[1]) === key ? given.arguments[0] : given;
    const isFunction = value?.type === 'ArrowFunctionExpression' || value?.type === 'FunctionExpression';
    return isFunction ? [[key, { isAsync: isAsync(value), parameters: value.params.map(parameterOf) }]] : [];
  });
}

/** For targets before ES2017 an async arrow function becomes `() => __awaiter(…)`. */
function isAsync({ async, generator, body }: FunctionNode): boolean {
  if (
    body.type === 'CallExpression' &&
    body.callee.type === 'Identifier' &&
    /^__(awaiter|async)$/.test(body.callee.name)
  )
    return true;
  return async && !generator;
}

function assignmentsIn(member: ClassBody['body'][number]): Assignment[] {
  if (member.type === 'StaticBlock' || member.static) return [];
  if (member.type === 'PropertyDefinition') {
    return member.key.type === 'Identifier' && !member.computed ? [[member.key.name, member.value]] : [];
  }
  return member.kind === 'constructor' ? member.value.body.body.flatMap(assignmentsOf) : [];
}

/** For targets before ES2022 fields move into the constructor, as `this.key = value` or `define(this, 'key', value)`. */
function assignmentsOf(step: AnyNode): Assignment[] {
  if (step.type === 'ExpressionStatement') return assignmentsOf(step.expression);
  if (step.type === 'SequenceExpression') return step.expressions.flatMap(assignmentsOf);
  if (step.type === 'CallExpression') {
    const [target, name, value] = step.arguments;
    const key = textOf(name);
    // A user's own call, such as `listen(this, 'close', () => …)`, defines no field.
    const isHelper = step.callee.type === 'Identifier' && /^_+(publicField|define_?property)/i.test(step.callee.name);
    return isHelper && target?.type === 'ThisExpression' && key !== undefined ? [[key, value]] : [];
  }
  if (step.type !== 'AssignmentExpression' || step.left.type !== 'MemberExpression') return [];
  const { object, property, computed } = step.left;
  const isField = object.type === 'ThisExpression' && property.type === 'Identifier' && !computed;
  return isField ? [[property.name, step.right]] : [];
}

function textOf(node: AnyNode | undefined): string | undefined {
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}
