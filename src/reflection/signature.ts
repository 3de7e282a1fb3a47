import type { AnyNode, ClassExpression, Expression, Function as FunctionNode, Node, Pattern } from 'acorn';
import { parseExpression } from './parser';

/** A parameter, as the source of its function shows it. */
export interface SourceParameter {
  /** Undefined where it is destructured. */
  readonly name: string | undefined;
  readonly isRest: boolean;
  readonly hasDefault: boolean;
  /** The default, where it is a literal. */
  readonly literal: { readonly value: unknown } | undefined;
}

const UNKNOWN = Symbol('no literal');
const signatures = new WeakMap<object, readonly SourceParameter[] | undefined>();

/** The parameters of a function or of a class's own constructor. Undefined if it has no source, or no constructor. */
export function signatureOf(target: object): readonly SourceParameter[] | undefined {
  if (!signatures.has(target)) signatures.set(target, functionIn(syntaxOf(target))?.params.map(parameterOf));
  return signatures.get(target);
}

/** The syntax tree of a class, a function or a method. */
export function syntaxOf(target: object): ClassExpression | FunctionNode | undefined {
  const source = Function.prototype.toString.call(target);
  const whole = parseExpression(`(${source})`);
  if (whole && ('params' in whole || whole.type === 'ClassExpression')) return whole;
  const holder = parseExpression(`({${source}})`);
  const [method] = holder?.type === 'ObjectExpression' ? holder.properties : [];
  return method?.type === 'Property' ? (method.value as FunctionNode) : undefined;
}

function functionIn(node: ClassExpression | FunctionNode | undefined): FunctionNode | undefined {
  if (!node || 'params' in node) return node && (loweredBodyOf(node) ?? node);
  const constructor = node.body.body.find((one) => one.type === 'MethodDefinition' && one.kind === 'constructor');
  return (constructor as { value: FunctionNode } | undefined)?.value;
}

/** For old targets, an async function's defaults move into a generator: `__awaiter(this, arguments, …, function* (a = 1) {…})`. */
function loweredBodyOf({ body }: FunctionNode): FunctionNode | undefined {
  const last = body.type === 'BlockStatement' ? body.body.at(-1) : undefined;
  const call = last?.type === 'ReturnStatement' ? last.argument : undefined;
  const [self, passed, ...rest]: (AnyNode | undefined)[] = call?.type === 'CallExpression' ? call.arguments : [];
  const inner = rest.at(-1);
  const passesAllOn = self?.type === 'ThisExpression' && passed?.type === 'Identifier' && passed.name === 'arguments';
  return passesAllOn && inner?.type === 'FunctionExpression' && inner.generator && inner.params.length > 0
    ? inner
    : undefined;
}

export function parameterOf(pattern: Pattern): SourceParameter {
  const isRest = pattern.type === 'RestElement';
  const hasDefault = pattern.type === 'AssignmentPattern';
  const target = isRest ? pattern.argument : hasDefault ? pattern.left : pattern;
  const value = hasDefault ? valueOf(pattern.right) : UNKNOWN;
  const name = target.type === 'Identifier' ? target.name : undefined;
  return { name, isRest, hasDefault, literal: value === UNKNOWN ? undefined : { value } };
}

function valueOf(given: Node | null): unknown {
  const node = given as Expression | null;
  switch (node?.type) {
    case 'Literal':
      return node.regex ? UNKNOWN : node.value;
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? node.quasis[0]!.value.cooked : UNKNOWN;
    case 'UnaryExpression': {
      const operand = valueOf(node.argument);
      if (typeof operand !== 'number' && typeof operand !== 'bigint') return UNKNOWN;
      // Minifiers write true and false as !0 and !1.
      return node.operator === '-' ? -operand : node.operator === '!' ? !operand : UNKNOWN;
    }
    case 'ArrayExpression': {
      const items = node.elements.map(valueOf);
      return items.includes(UNKNOWN) ? UNKNOWN : items;
    }
    case 'ObjectExpression': {
      const entries = node.properties.map((one) => {
        if (one.type !== 'Property' || one.computed) return [UNKNOWN];
        const key = one.key.type === 'Identifier' ? one.key.name : valueOf(one.key);
        return key === '__proto__' ? [UNKNOWN] : [key, valueOf(one.value)];
      });
      return entries.some((entry) => entry.includes(UNKNOWN)) ? UNKNOWN : Object.fromEntries(entries);
    }
    default:
      return UNKNOWN;
  }
}
