import { hidesState } from '../../../decorators/storage/objects';
import type { Class } from '../../../input';
import type { Plan } from '../../../input/plan/plan';
import { Planner } from '../../../input/plan/planner';
import type { Flatten } from './pack';
import type { PrototypeAt } from './unpack';

/** How the instances in one message's input get to a worker. */
export interface Instances {
  readonly flatten: Flatten;
  readonly prototypeAt: PrototypeAt;
}

/**
 * The bus does not transform an instance that the app built, so it must be an instance in the worker too.
 * Its class is named by the properties that lead to it from the message, which no rename or minifier changes.
 */
export function instancesOf(Message: Class): Instances {
  const planner = new Planner({});
  const root = planner.complete(() => planner.planOf(Message, 'loose'));
  const paths = new Map<Plan, readonly string[]>([[root, []]]);
  const byPrototype = new Map<unknown, readonly string[]>();
  for (const [plan, path] of paths) {
    byPrototype.set(plan.Class.prototype, path);
    for (const [step, nested] of nestedPlansOf(plan)) if (!paths.has(nested)) paths.set(nested, [...path, step]);
  }

  return {
    flatten(instance) {
      const classPath = byPrototype.get(Object.getPrototypeOf(instance));
      return classPath && !hidesState(instance) ? { data: instance, classPath } : undefined;
    },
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
