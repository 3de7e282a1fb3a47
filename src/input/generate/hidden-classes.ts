import { layoutOf } from '../plan/layout';
import type { Data, Plan } from '../plan/plan';

/** Each optional field doubles the number of hidden classes, and beyond four the optimizer relies on none of them. */
const MOST_VARIED = 2;

/**
 * Objects without data, in the hidden classes that a plan's instances usually have. V8 drops a hidden class with its
 * last object, and with it all code that was optimized for it: without these, each full
 * collection would slow an idle plan down.
 */
export function hiddenClassAnchorsOf({ Class, fields }: Plan, Bare: new () => Data): Data[] {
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
