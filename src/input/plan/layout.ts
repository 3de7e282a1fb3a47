import { ConfigurationError } from '../../errors';
import { lineageOf, sourceOf, type Class } from '../../reflection';
import type { Data } from './plan';

/**
 * How an instance comes about. A constructor leaves declared fields behind as keys that hold `undefined`, and
 * deleting those makes an object slow, so the instance is built on the bare prototype wherever that is the same.
 *
 * - `bare`: on the prototype, because the constructor does nothing else or cannot run without arguments.
 * - `copy`: on the prototype, with the defaults of a constructed object.
 * - `construct`: by the constructor.
 */
export type Construction = 'bare' | 'copy' | 'construct';

/** What the instances of a class look like. */
interface Layout {
  readonly construction: Construction;
  /** Runs the constructor without arguments. */
  readonly Construct: new () => Data;
  /** The data properties that a new instance has, with or without a value. */
  readonly declared: readonly string[];
  /** Those of them that have a value. */
  readonly defaulted: readonly string[];
  /** The properties to which construction may give a value, with arguments or without. */
  readonly assigned: ReadonlySet<string>;
  /** A constructed object, which is kept so that V8 keeps the code that is optimized for its form. */
  readonly sample?: Data;
}

const layouts = new WeakMap<Class, Layout>();

/** Learns the layout from the class's source and from one instance, which it constructs without arguments. */
export function layoutOf(Class: Class): Layout {
  let layout = layouts.get(Class);
  if (!layout) layouts.set(Class, (layout = survey(Class)));
  return layout;
}

/** The accessor, method or value that instances inherit under this name from their class. */
export function inheritedMember(Class: Class, property: string): PropertyDescriptor | undefined {
  return lineageOf(Class)
    .map((level) => Object.getOwnPropertyDescriptor(level.prototype, property))
    .findLast(Boolean);
}

function survey(Class: Class): Layout {
  const sources = lineageOf(Class).map(sourceOf);
  const assigned = new Set(sources.flatMap((source) => source.assigned));
  const hasInitializers = sources.some((source) => source.hasInitializers);
  const Construct = Class as new () => Data;
  const sample = sampleOf(Construct);
  if (!sample) {
    const layout = { declared: [], defaulted: [], assigned };
    if (hasInitializers) return { ...layout, construction: 'construct', Construct: refusal(Class) };
    return { ...layout, construction: 'bare', Construct };
  }

  const keys = Object.keys(sample);
  const needsIdentity =
    sources.some((source) => source.needsIdentity) || Reflect.ownKeys(sample).length > keys.length || hasSetters(Class);
  const isFilledUnseen = sources.some((source) => source.assignsUnseen);
  for (const key of keys) if (isFilledUnseen || sample[key] !== undefined) assigned.add(key);
  const declared = [...new Set([...keys, ...assigned])].filter(
    (key) => typeof sample[key] !== 'function' && !inheritedMember(Class, key),
  );

  const runsCode = hasInitializers || sources.some((source) => source.hasConstructor);
  const mustConstruct = needsIdentity || keys.some((key) => typeof sample[key] === 'function');
  const hasHoles = keys.some((key) => sample[key] === undefined);
  const construction = mustConstruct || (runsCode && !hasHoles) ? 'construct' : runsCode ? 'copy' : 'bare';
  return {
    construction,
    Construct,
    declared,
    defaulted: declared.filter((key) => sample[key] !== undefined),
    assigned,
    sample,
  };
}

function hasSetters(Class: Class): boolean {
  return lineageOf(Class).some(({ prototype }) =>
    Object.values(Object.getOwnPropertyDescriptors(prototype)).some(({ set }) => set),
  );
}

function sampleOf(Construct: new () => Data): Data | undefined {
  try {
    const sample = new Construct();
    return Object.isExtensible(sample) ? sample : undefined;
  } catch {
    return undefined;
  }
}

/** The app may well send only instances of such a class, so it is refused no sooner than plain data arrives. */
function refusal(Class: Class): new () => Data {
  return class {
    [key: string]: unknown;
    constructor() {
      throw new ConfigurationError(
        `${Class.name} cannot be built from plain data: it has defaults or private members, and its constructor ` +
          'needs arguments or freezes the object. Let it run without arguments, or pass an instance.',
      );
    }
  };
}
