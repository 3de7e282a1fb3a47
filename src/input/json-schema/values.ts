import { isKeyed } from '../kinds';
import type { Content, Field } from '../plan/plan';
import { combined, type Demand, type FullDemand, type Kind } from './demands';
import type { Describing } from './describing';
import { allOf, anyOf, leftOpen, type JsonSchema } from './keywords';
import { describeLeaves, describeNonJson, kindOf } from './leaves';

/** What a field's rules ask for. */
export interface Demands {
  readonly whole: FullDemand;
  /** Of each item. */
  readonly each: FullDemand;
  /** Some rule has `each`, and so asks for a collection. */
  readonly hasEach: boolean;
  readonly takesNull: boolean;
}

const NULL: JsonSchema = { type: 'null' };

/** The schema of what a field may hold: one choice for each type of JSON that can pass. */
export function describeValue(field: Field, demands: Demands, describing: Describing): JsonSchema {
  const { collection, takesOne, content } = field.shape;
  const { whole, each, hasEach, takesNull } = demands;
  const single = combined(whole, takesOne ? each : {}, hasEach ? asOne(field) : {});
  const choices = [
    ...describeOne(field, isKeyed(collection) ? without(single, 'object') : single, describing),
    ...describeCollections(field, demands, describing),
  ];
  const doubts = [...whole.open, ...each.open, ...(content.kind === 'dynamic' ? ['@Type'] : [])];
  return allOf(anyOf([...orNonJson(choices, single, describing), ...(takesNull ? [NULL] : [])]), leftOpen(...doubts));
}

/** Which single values a rule with `each` takes in the place of a collection. */
function asOne({ shape: { takesOne, collection } }: Field): Demand {
  if (!takesOne) return { kinds: [] };
  return collection ? {} : { kinds: ['object', 'date', 'bytes', 'file'] };
}

function describeCollections(field: Field, demands: Demands, describing: Describing): JsonSchema[] {
  const { collection } = field.shape;
  const { whole } = demands;
  const passes = (kind: Kind): boolean => !whole.values && whole.kinds.includes(kind);
  const isList = passes(collection === 'set' ? 'set' : 'array');
  const hasEntries = isKeyed(collection) && passes(collection === 'map' ? 'map' : 'object');
  if (!isList && !hasEntries) return [];

  const items = describeItems(field, demands.each, describing);
  const list = allOf({ type: 'array', items }, ...whole.keywords.map((one) => forItems(one, field, demands.each)));
  const entries = allOf({ type: 'object', additionalProperties: items }, ...whole.keywords);
  return [...(isList ? [list] : []), ...(hasEntries ? [entries] : [])];
}

/** Rules compare items as they are bound, and objects by identity. JSON Schema compares them as they were sent. */
function forItems(keywords: JsonSchema, { shape: { content } }: Field, each: FullDemand): JsonSchema {
  if ('minItems' in keywords || 'maxItems' in keywords) return keywords;
  const isConverted = content.kind === 'scalar' && !['number', 'boolean'].includes(kindOf(content.scalar));
  if (isConverted || content.kind === 'dynamic') return leftOpen('how items compare');
  const mayBeObjects = !each.values && (each.kinds.includes('object') || each.kinds.includes('array'));
  return keywords.uniqueItems && mayBeObjects ? leftOpen('arrayUnique') : keywords;
}

function describeItems(field: Field, each: FullDemand, describing: Describing, isRow = false): JsonSchema {
  const { content, itemRule, hasRows } = field.shape;
  const isStrict = !!itemRule && (content.kind === 'union' || (content.kind === 'class' && !content.plan.isOpen));
  const holdsRows = hasRows && !isRow;
  const demand = combined(
    each,
    isStrict ? { kinds: holdsRows ? ['object', 'array'] : ['object'] } : {},
    content.kind === 'scalar' && field.typeRule ? { kinds: [kindOf(content.scalar), 'array', 'null'] } : {},
  );
  const choices = describeOne(field, demand, describing);
  if (!demand.values && demand.kinds.includes('array')) {
    const inner = holdsRows ? describeItems(field, combined(), describing, true) : {};
    const keywords = demand.keywords.map((one) => forItems(one, field, combined()));
    const doubt = holdsRows || content.kind === 'free' ? {} : leftOpen('arrays within arrays');
    choices.push(allOf({ type: 'array', items: inner }, ...keywords, doubt));
  }
  const takesNull = demand.kinds.includes('null') && !demand.refused.includes(null) && demand.values?.includes(null);
  return anyOf([...orNonJson(choices, demand, describing), ...(takesNull === false ? [] : [NULL])]);
}

/** The choices for a value that is no collection and not null. */
function describeOne(field: Field, demand: FullDemand, describing: Describing): JsonSchema[] {
  const { content } = field.shape;
  const leaves = describeLeaves(demand, content.kind === 'scalar' ? content.scalar : undefined, describing.side);
  if (demand.values || !demand.kinds.includes('object')) return leaves;
  const isMade = describing.side !== 'input' && !!field.transform && content.kind === 'free';
  if (isMade || (content.kind === 'class' && content.valueClass && describing.side !== 'input')) {
    return [...leaves, leftOpen('how an instance is written as JSON')];
  }
  return [...leaves, ...describeObjects(content, demand, describing)];
}

function describeObjects(content: Content, { keywords }: FullDemand, describing: Describing): JsonSchema[] {
  // A rule that counts keys sees those of the instance, which has defaults and lacks what was stripped.
  const doubt = keywords.length > 0 ? leftOpen('isNotEmptyObject') : {};
  if (content.kind === 'union') {
    return [...content.plans].map(([value, plan]) => allOf(describing.refer(plan, [content.tag, value]), doubt));
  }
  if (content.kind === 'class') {
    return [allOf(describing.refer(content.plan), doubt, content.valueClass ? leftOpen('isInstance') : {})];
  }
  const free = { type: 'object', additionalProperties: {} };
  return [content.kind === 'dynamic' ? free : allOf(free, ...keywords)];
}

/** Where no JSON can pass, as for a file or for a date with no `@Type`, the schema says what a form would send. */
function orNonJson(choices: JsonSchema[], demand: FullDemand, { side }: Describing): JsonSchema[] {
  return choices.length > 0 || demand.values ? choices : describeNonJson(demand, side);
}

function without(demand: FullDemand, kind: Kind): FullDemand {
  return { ...demand, kinds: demand.kinds.filter((one) => one !== kind) };
}
