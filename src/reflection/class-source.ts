import type { ClassExpression, Node } from 'acorn';
import type { Class } from './classes';
import { parseExpression } from './parser';

/** What happens when a class is constructed, as far as its source shows. */
interface ClassSource {
  /** It has a constructor. */
  readonly hasConstructor: boolean;
  /** It has fields with initial values, or private members. */
  readonly hasInitializers: boolean;
  /** Construction does more with `this` than to assign properties, so no copy can stand in for the object. */
  readonly needsIdentity: boolean;
  /** Its constructor hands `this` on, as to `Object.assign`, so it may set properties that are not in `assigned`. */
  readonly assignsUnseen: boolean;
  /** The properties that get a value. */
  readonly assigned: readonly string[];
}

const ASSIGNMENT = /\bthis\.([\p{ID_Continue}$]+)\s*=(?![=>])/gu;
/** Most classes of input have no method, initial value or private member, and need no parser. */
const ONLY_DECLARES = /^class\b[^(=#]*$/;
const sources = new WeakMap<Class, ClassSource>();

/** Reads one class, without its ancestors. What cannot be parsed as a class is taken to do anything. */
export function sourceOf(Class: Class): ClassSource {
  let source = sources.get(Class);
  if (!source) sources.set(Class, (source = read(Function.prototype.toString.call(Class))));
  return source;
}

function read(text: string): ClassSource {
  const members = membersOf(text);
  const flags = { hasConstructor: !members, hasInitializers: false, needsIdentity: !members, assignsUnseen: !members };
  if (!members) return { ...flags, assigned: assignedIn(text) };

  const textOf = (node: Node): string => text.slice(node.start, node.end);
  const source = { ...flags, assigned: [] as string[] };
  for (const member of members) {
    if (member.type === 'StaticBlock' || member.static) continue;
    if (member.key.type === 'PrivateIdentifier') {
      source.hasInitializers = source.needsIdentity = true;
    } else if (member.type === 'PropertyDefinition' && member.value) {
      source.hasInitializers = true;
      source.needsIdentity ||= /\b(this|super)\b/.test(textOf(member.value));
      if (member.key.type === 'Identifier' && !member.computed) source.assigned.push(member.key.name);
    } else if (member.type === 'MethodDefinition' && member.kind === 'constructor') {
      const body = textOf(member.value);
      source.hasConstructor = true;
      const rest = body.replace(ASSIGNMENT, '');
      source.assignsUnseen = /\bthis\b(?!\.#[^\s=(]+\s*=)|\bsuper\s*[.[]/.test(rest);
      source.needsIdentity ||= source.assignsUnseen || /\breturn\b|=>/.test(rest);
      source.assigned.push(...assignedIn(body));
    }
  }
  return source;
}

function membersOf(text: string): ClassExpression['body']['body'] | undefined {
  if (ONLY_DECLARES.test(text)) return [];
  const node = parseExpression(text);
  return node?.type === 'ClassExpression' ? node.body.body : undefined;
}

function assignedIn(text: string): string[] {
  return Array.from(text.matchAll(ASSIGNMENT), (match) => match[1]!);
}
