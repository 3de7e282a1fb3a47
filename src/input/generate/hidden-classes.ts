import { layoutOf } from '../plan/layout';
import type { Data, Plan } from '../plan/plan';
import { js, Scope } from './code';

/** Each optional field doubles the number of hidden classes, and beyond four the optimizer relies on none of them. */
const MOST_VARIED = 2;

const bareClasses = new WeakMap<Plan, new () => Data>();

/** Makes empty instances of the plan's class without running its constructor. */
export function bareClassOf(plan: Plan): new () => Data {
  let Bare = bareClasses.get(plan);
  if (Bare) return Bare;
  const keys = new Set([...plan.fields.map(({ property }) => property), ...layoutOf(plan.Class).declared]);
  // V8 gives an object room for as many properties as its constructor seems to assign.
  const room = [...keys].map((_, at) => js`this.p${at} = 0;`);
  Bare = new Scope().compile<new () => Data>(js`return (function Bare() { if (false) { ${room} } });`);
  Bare.prototype = plan.Class.prototype;
  bareClasses.set(plan, Object.assign(Bare, { anchors: hiddenClassAnchorsOf(plan, Bare) }));
  return Bare;
}

/**
 * Objects without data, in the hidden classes that a plan's instances usually have. V8 drops a hidden class with its
 * last object, and with it all code that was optimized for it: without these, each full
 * collection would slow an idle plan down.
 */
function hiddenClassAnchorsOf({ Class, fields }: Plan, Bare: new () => Data): Data[] {
  const { construction, defaulted } = layoutOf(Class);
  if (construction === 'construct') return [];
  const stored = fields.filter(({ keys, property }) => keys.length > 0 || defaulted.includes(property));
  const optional = stored.filter((field) => field.optional && !defaulted.includes(field.property));
  let forms = [[...new Set([...stored.map(({ property }) => property), ...defaulted])]];
  for (const { property } of optional.slice(0, MOST_VARIED)) {
    forms = forms.flatMap((keys) => [keys, keys.filter((key) => key !== property)]);
  }
  return forms.map((keys) => {
    const anchor = new Bare();
    for (const key of keys) anchor[key] = null;
    return anchor;
  });
}
