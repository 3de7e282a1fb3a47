import { generateBind, generateInspect } from './generate/objects';
import { freeField } from './plan/fields';
import { layoutOf } from './plan/layout';
import type { Plan } from './plan/plan';
import type { Settings } from './plan/settings';
import { interpretBind, interpretInspect } from './run/interpret';
import { carriedSchemaOf } from './standard/carried-schemas';
import { bindBySchema, inspectBySchema } from './standard/run-schema';

/** Gives a plan its functions. Each is made when it is first called, so that start-up pays for none of them. */
export function prepareOnFirstUse(parts: Omit<Plan, 'bind' | 'inspect'>, settings: Settings): Plan {
  const plan: Plan = {
    bind(input, run, depth, coerce) {
      if (plan.isOpen) addUnruledFields(plan);
      plan.bind = isGenerated(plan, settings) ? generateBind(plan, settings) : interpretBind(plan);
      return plan.bind(input, run, depth, coerce);
    },
    inspect(object, run, depth) {
      plan.inspect = isGenerated(plan, settings) ? generateInspect(plan, settings) : interpretInspect(plan);
      plan.inspect(object, run, depth);
    },
    // Last, so that all plans have one hidden class.
    ...parts,
  };
  const schema = carriedSchemaOf(plan.Class);
  if (schema) Object.assign(plan, { bind: bindBySchema(plan, schema), inspect: inspectBySchema(plan, schema) });
  return plan;
}

/** Generated code knows data properties only, so a class with rules on accessors or methods runs without it. */
function isGenerated({ Class, fields }: Plan, { generatesCode }: Settings): boolean {
  return generatesCode && !fields.some(({ property }) => property in Class.prototype);
}

/** An open plan keeps every key. Those that the class declares are bound faster as fields than as strays. */
function addUnruledFields({ Class, fields, ignored, ignoresAll }: Plan): void {
  for (const key of ignoresAll ? [] : layoutOf(Class).declared) {
    const isTaken = fields.some(({ property, keys }) => property === key || keys.includes(key));
    if (!isTaken && !ignored.has(key)) fields.push(freeField(fields.length, key, Class.name));
  }
}
