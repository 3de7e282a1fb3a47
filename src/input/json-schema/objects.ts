import { inheritedMember, layoutOf } from '../plan/layout';
import type { Field, Plan } from '../plan/plan';
import { carriedSchemaOf } from '../standard/carried-schemas';
import { describeCarried } from './carried';
import { defaultOf } from './defaults';
import { annotationsOf } from './describe';
import type { Describing, Tagged } from './describing';
import { describeField, type Member } from './fields';
import { allOf, leftOpen, orAnything, type JsonSchema } from './keywords';

/** Nothing reads what is sent for it. */
const IGNORED: Member = { schema: { readOnly: true }, isRequired: false };

/** The schema of a class. */
export function describeObject(plan: Plan, tagged: Tagged | undefined, describing: Describing): JsonSchema {
  const { Class, fields, checks } = plan;
  const { side } = describing;
  if (side !== 'input' && 'toJSON' in Class.prototype) return allOf(annotationsOf(Class), leftOpen('toJSON'));
  const carried = carriedSchemaOf(Class);
  if (carried) return describeCarried(plan, carried, describing);

  const members = new Map<string, Member>();
  const doubts = checks.map(({ name }) => name);
  const isClosed = takesNoOtherKeys(plan, describing);
  if (side === 'input' && isClosed) for (const key of plan.ignored) members.set(key, IGNORED);
  for (const field of fields) {
    const [name, member] = memberOf(plan, field, describing);
    if (name !== undefined) members.set(name, member);
    else if (side === 'input' && (member.isRequired || member.schema.$comment))
      doubts.push(`the rules of ${field.property}`);
    if (side === 'input' && field.keys.length > 1 && !isClosed) doubts.push(`the second name of ${field.keys[0]}`);
  }
  if (tagged && (side !== 'output' || members.has(tagged[0]))) {
    const [property, value] = tagged;
    const own = members.get(property);
    const schema = { type: value === null ? 'null' : typeof value, const: value };
    members.set(property, { schema: own && own !== IGNORED ? allOf(own.schema, schema) : schema, isRequired: true });
  }

  const required = [...members].filter(([, { isRequired }]) => isRequired).map(([name]) => name);
  return {
    type: 'object',
    ...annotationsOf(Class),
    properties: Object.fromEntries([...members].map(([name, { schema }]) => [name, schema])),
    ...(required.length > 0 && { required }),
    ...(isClosed
      ? { additionalProperties: false }
      : side === 'input' && plan.keepsUnknown && { additionalProperties: {} }),
    ...leftOpen(...doubts),
  };
}

/** A field with the name that it has on this side, if it appears there. */
function memberOf({ Class }: Plan, field: Field, describing: Describing): [name: string | undefined, Member] {
  const { side } = describing;
  const { property } = field;
  const described = describeField(field, layoutOf(Class).sample?.[property], describing);
  const shown = typeof side === 'object' ? side.show(Class, property) : undefined;
  const doubts = [
    ...(inheritedMember(Class, property) ? ['an accessor'] : []),
    ...(shown?.isTransformed ? ['@Transform'] : []),
  ];
  const { schema, isRequired } =
    doubts.length > 0 ? { schema: orAnything(described.schema, ...doubts), isRequired: false } : described;
  const preset = side === 'input' && !isRequired && !field.transform ? defaultOf(Class, property) : {};
  const name = side === 'input' ? field.keys[0] : side === 'output' ? property : shown?.name;
  return [name, { schema: allOf(schema, preset, annotationsOf(Class, property)), isRequired }];
}

function takesNoOtherKeys({ Class, fields, keepsUnknown, ignoresAll }: Plan, { side, settings }: Describing): boolean {
  if (keepsUnknown) return false;
  if (side === 'input') return !ignoresAll && settings.unknown === 'reject';
  const isField = (key: string): boolean => fields.some(({ property }) => property === key);
  return (
    [...layoutOf(Class).assigned].every(isField) && !fields.some(({ property }) => inheritedMember(Class, property))
  );
}
