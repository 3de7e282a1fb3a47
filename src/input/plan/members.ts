import { designTypeOf, isAsyncFunction, lineageOf, type Class } from '../../reflection';
import { declarationsOf, isInGroups } from '../metadata/declarations';
import { transformedProperties, transformsOf } from '../metadata/transforms';
import { carriedSchemaOf } from '../standard/carried-schemas';
import { selfChecksOf, subjectOf, type Validator } from '../validators';
import { freeField, planField } from './fields';
import type { Data, ObjectCheck, Plan, Tag } from './plan';
import { warnIfUnchecked } from './unchecked-types';
import type { Planning } from './planning';

/** Fills a new plan with the fields and checks of its class. */
export function planMembers(plan: Plan, tag: Tag | undefined, planner: Planning): void {
  const lineage = lineageOf(plan.Class);
  planFields(plan, lineage, planner);
  if (carriedSchemaOf(plan.Class)) refuseBesideSchema(plan, lineage, planner);
  if (tag && !plan.fields.some(({ keys }) => keys.includes(tag.property))) {
    if (tag.isKept) plan.fields.push(freeField(plan.fields.length, tag.property, plan.Class.name));
    else plan.ignored.add(tag.property);
  }
  if (plan.mode !== 'check') return;
  plan.checks.push(...selfChecks(plan.Class, lineage, planner), ...validators(lineage, planner));
  for (const { name, isAsync } of plan.checks)
    if (isAsync) planner.noteAsync(`the check ${name} of ${plan.Class.name}`);
}

function planFields(plan: Plan, lineage: readonly Class[], planner: Planning): void {
  const { Class, mode, keepsUnknown, fields, ignored } = plan;
  const owner = Class.name;
  const ruled = declarationsOf(lineage, planner.settings.groups);
  const properties = [...new Set([...ruled.keys(), ...lineage.flatMap(transformedProperties)])];
  const all = properties.map((property) => ({ property, transforms: transformsOf(lineage, property) }));
  const aliases = new Set(all.map(({ transforms }) => transforms.expose?.name));

  for (const { property, transforms } of all) {
    if (typeof property !== 'string' || property === '__proto__' || property === 'constructor') {
      planner.refuse(`${owner}.${String(property)} cannot be bound from input. Give the property another name.`);
      continue;
    }
    const name = transforms.expose?.name ?? property;
    const keys = name === property || aliases.has(property) ? [name] : [name, property];
    const isVisible = mode === 'loose' || planner.isExposedIn(transforms.expose?.groups);
    const isKnown = isVisible && (keepsUnknown || ruled.has(property));
    if (transforms.isExcluded || (keepsUnknown && !isVisible)) for (const key of keys) ignored.add(key);
    if (!isKnown && !ruled.has(property) && !(isVisible && transforms.isExposed && transforms.steps.length)) continue;

    const twin = fields.find((field) => field.name === name);
    if (twin)
      planner.refuse(`${owner}.${twin.property} and ${owner}.${property} are both exposed as "${name}". Rename one.`);
    const takenKeys = isKnown && !transforms.isExcluded ? keys : [];
    const naming = { index: fields.length, property, name, keys: takenKeys, isKnown, owner };
    const declared = {
      declarations: ruled.get(property) ?? [],
      transforms: isVisible ? transforms : { ...transforms, isExposed: false },
      designType: designTypeOf(Class, property),
    };
    if (mode === 'check') warnIfUnchecked(Class, `${owner}.${property}`, declared);
    fields.push(planField(naming, declared, mode, planner));
  }
}

/** The schema decides on all of the input, so a decorator that reads input would be silently skipped. */
function refuseBesideSchema({ Class, fields }: Plan, lineage: readonly Class[], planner: Planning): void {
  fields.length = 0;
  const transformed = lineage.flatMap(transformedProperties).filter((one) => transformsOf(lineage, one).steps.length);
  for (const property of new Set([...declarationsOf(lineage, []).keys(), ...transformed])) {
    planner.refuse(
      `${Class.name} is made of a Standard Schema, so the rule or transform on ${property} would not run. ` +
        'Move it into the schema.',
    );
  }
}

function selfChecks(Class: Class, lineage: readonly Class[], planner: Planning): ObjectCheck[] {
  return [...selfChecksOf(lineage)]
    .filter(([, { groups }]) => isInGroups(groups, planner.settings.groups))
    .map(([key]) => {
      const method = Class.prototype[key];
      return {
        name: String(key),
        isAsync: isAsyncFunction(method),
        run: (value, report) => method.call(value, report),
      };
    });
}

function validators(lineage: readonly Class[], planner: Planning): ObjectCheck[] {
  return lineage
    .flatMap((level) => planner.validatorsOf(level))
    .filter((Class) => isInGroups(subjectOf(Class)!.groups, planner.settings.groups))
    .map((Class) => {
      const supply = planner.supplierOf(Class as Class<Validator<Data>>);
      return {
        name: Class.name,
        isAsync: isAsyncFunction(Class.prototype.validate),
        run: (value, report, call) => supply(call).validate(value as Data, report),
      };
    });
}
