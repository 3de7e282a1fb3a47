import { Planner, type Plan } from '../../input';
import type { Class } from '../../reflection';

/** The classes in one message's input, each named by the properties that lead to it from the message. */
export interface MessageClasses {
  pathOf(instance: object): readonly string[] | undefined;
  prototypeAt(classPath: readonly string[]): object | undefined;
}

const known = new WeakMap<Class, MessageClasses>();

/**
 * The bus does not transform an instance that the app built, so it must be an instance in the worker too.
 * Unlike the name of its class, a path survives a rename and a minifier.
 */
export function classesOf(Message: Class): MessageClasses {
  if (!known.has(Message)) known.set(Message, findClasses(Message));
  return known.get(Message)!;
}

function findClasses(Message: Class): MessageClasses {
  const planner = new Planner({});
  const root = planner.complete(() => planner.planOf(Message, 'loose'));
  const paths = new Map<Plan, readonly string[]>([[root, []]]);
  const byPrototype = new Map<unknown, readonly string[]>();
  for (const [plan, path] of paths) {
    byPrototype.set(plan.Class.prototype, path);
    for (const [step, nested] of nestedPlansOf(plan)) if (!paths.has(nested)) paths.set(nested, [...path, step]);
  }

  return {
    pathOf: (instance) => byPrototype.get(Object.getPrototypeOf(instance)),
    prototypeAt: (classPath) =>
      classPath.reduce<Plan | undefined>((plan, step) => plan && nestedPlansOf(plan).get(step), root)?.Class.prototype,
  };
}

function nestedPlansOf({ fields }: Plan): Map<string, Plan> {
  const nested = new Map<string, Plan>();
  for (const { property, shape } of fields) {
    const { content } = shape;
    if (content.kind === 'class') nested.set(property, content.plan);
    if (content.kind === 'union') for (const [tag, plan] of content.plans) nested.set(`${property}=${tag}`, plan);
  }
  return nested;
}
