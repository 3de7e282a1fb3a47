import type { Class } from '../../reflection';
import { isCollection, isDataFor, isKeyed, isPlain, isRecord } from '../kinds';
import type { Content, Data, Field, Plan, Shape } from '../plan/plan';
import type { Scalar } from '../plan/scalars';
import { refuse } from './check-field';
import { bindFree, mapItems, measureFree, type Visit } from './collections';
import { NO_OBJECT, fallbackComplaint } from './messages';
import type { Run } from './run';

/** Where a value stands. */
export interface Site {
  readonly field: Field;
  /** The instance that gets the value. */
  readonly holder: object;
  /** The data that the value came in. Without it the value is part of an instance, and is checked as it is. */
  readonly input: Data | undefined;
  readonly coerce: boolean;
}

const NO_CLASS = fallbackComplaint('nestedValidation', 'is of no known kind');

/** Binds a value and all that is in it, and checks nested objects. `depth` is the value's own. */
export function bindShape(shape: Shape, value: unknown, site: Site, run: Run, depth: number): unknown {
  if (value === undefined || value === null) return value;
  const { collection } = shape;
  const { field, holder, input } = site;
  const content =
    shape.content.kind === 'dynamic'
      ? shape.content.choose({ newObject: holder, object: input ?? holder, property: field.property })
      : shape.content;
  if (!content) run.complain(NO_CLASS);

  if (content?.kind === 'class' && !content.valueClass && input && !collection && isRecord(value)) {
    return content.plan.bind(value, run, depth, site.coerce);
  }

  const free = input ? bindFree : measureFree;
  const hasEntries = isKeyed(collection) && isPlain(value);
  if (!content || content.kind === 'free' || (content.kind === 'scalar' && !input)) {
    const changesKind =
      (collection === 'set' && Array.isArray(value)) ||
      (collection === 'array' && value instanceof Set && run.settings.freeValues === 'copy') ||
      (collection === 'map' && hasEntries);
    return input && changesKind ? mapItems(value as Data, collection, run, depth, free) : free(value, run, depth);
  }

  const visit = content.kind === 'scalar' ? converter(content.scalar) : binder(content, site, free);
  const isStrict = content.kind === 'union' || (content.kind === 'class' && !content.plan.isOpen);
  const itemRule = isStrict ? shape.itemRule : undefined;
  if (!isCollection(value) && !hasEntries) {
    if (shape.refusesOne) return free(value, run, depth);
    // The field's own rules ask for an object, unless only now it is known that a class with rules is meant.
    if (itemRule && shape.content !== content && !isObjectFor(content, value)) run.complain(NO_OBJECT);
    return visit(value, run, depth);
  }
  return mapItems(value as Data, input ? collection : 'same', run, depth, (item, _, itemDepth) => {
    if (shape.hasRows && Array.isArray(item))
      return bindShape({ content, collection: 'array', itemRule }, item, site, run, itemDepth);
    if (itemRule && !isObjectFor(content, item)) refuse(itemRule, field, item, holder, run);
    return visit(item, run, itemDepth);
  });
}

/** Whether the value is data to bind. If it is an instance it is checked as it is, by the rules of its own class. */
export function needsBinding(plan: Plan, value: unknown, run: Run, depth: number): boolean {
  if (value instanceof plan.Class) inspectObject(plan, value as Data, run, depth);
  else if (isRecord(value)) return true;
  else run.complain(NO_OBJECT);
  return false;
}

function inspectObject(plan: Plan, object: Data, run: Run, depth: number): void {
  if (plan.mode !== 'check') return;
  const Actual = (object instanceof plan.Class ? Object.getPrototypeOf(object).constructor : plan.Class) as Class;
  (Actual === plan.Class ? plan : plan.planOf(Actual)).inspect(object, run, depth);
}

function converter(scalar: Scalar): Visit {
  const convert: Visit = (value, run, depth) =>
    Array.isArray(value) ? mapItems(value, 'array', run, depth, convert) : scalar.convert(bindFree(value, run, depth));
  return convert;
}

function binder(content: Content, { input, coerce }: Site, free: Visit): Visit {
  return (value, run, depth) => {
    const plan = isObjectFor(content, value) ? planFor(content, value, run) : undefined;
    if (plan && input) return plan.bind(value as Data, run, depth, coerce);
    if (plan) inspectObject(plan, value as Data, run, depth);
    return plan && !plan.isOpen ? value : free(value, run, depth);
  };
}

function isObjectFor(content: Content, value: unknown): value is Data {
  if (content.kind !== 'class') return isRecord(value);
  return (isRecord(value) && isDataFor(content.valueClass, value)) || value instanceof content.plan.Class;
}

function planFor(content: Content, object: Data, run: Run): Plan | undefined {
  if (content.kind !== 'union') return (content as { plan: Plan }).plan;
  const { tag, plans, base } = content;
  const named = plans.get(object[tag]);
  if (named && (object.constructor === Object || object instanceof named.Class)) return named;
  const all = [...plans.values()];
  const plan = all.find(({ Class }) => object instanceof Class) ?? named ?? base;
  if (plan || all[0]!.mode !== 'check') return plan;

  const kinds = [...plans.keys()];
  const mark = run.count;
  const describe = (): string => `${tag} must be one of the following values: ${kinds.join(', ')}`;
  run.complain({ rule: 'isIn', params: [kinds], describe });
  run.placeProperty(mark, tag, 0);
  return undefined;
}
