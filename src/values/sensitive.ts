import {
  allSensitiveProperties,
  sensitivePropertiesOf,
  ownDeclarations,
  transformedProperties,
  transformsOf,
} from '../input';
import { designTypeOf, isClass, lineageOf, type Class } from '../reflection';
import { HIDDEN, safeCopy, type Veil } from './safe-copy';

const keysByClass = new WeakMap<object, ReadonlySet<string>>();

/**
 * A bounded, JSON-safe copy that shows no sensitive property. It survives cycles and throwing getters.
 * For raw input, which has no class yet, give the class that it is meant for as `Expected`.
 */
export function redacted(value: unknown, Expected?: Class): unknown {
  const keys = Expected ? hiddenKeysOf(Expected) : new Set<string>();
  // Text in place of the object may be the object, unparsed.
  return keys.size > 0 && typeof value === 'string' ? HIDDEN : safeCopy(value, veilOf(keys));
}

function veilOf(keys: ReadonlySet<string>): Veil {
  const veil: Veil = {
    hides: (key) => keys.size > 0 && keys.has(folded(key)),
    over(object) {
      const Own: unknown = Object.getPrototypeOf(object)?.constructor;
      const own = isClass(Own) ? hiddenKeysOf(Own) : keys;
      return own.size === 0 || own === keys ? veil : veilOf(new Set([...keys, ...own]));
    },
  };
  return veil;
}

/** Raw input may be of any shape, so a key that is sensitive anywhere within a class is hidden at every depth. */
function hiddenKeysOf(Root: Class): ReadonlySet<string> {
  const known = keysByClass.get(Root);
  if (known) return known;
  const keys = new Set<string>();
  const reached = new Set([Root]);
  for (const Class of reached) {
    const lineage = lineageOf(Class);
    for (const property of lineage.flatMap(sensitivePropertiesOf)) {
      keys.add(folded(property)).add(folded(transformsOf(lineage, property).expose?.name ?? property));
    }
    for (const property of new Set(lineage.flatMap(declaredProperties))) {
      const { type } = transformsOf(lineage, property);
      const named = type?.typeFunction && namedBy(type.typeFunction);
      // A class that depends on the input may be any.
      if (type?.typeFunction && !named) for (const key of allSensitiveProperties()) keys.add(folded(key));
      const subTypes = type?.options.discriminator?.subTypes.map(({ value }) => value) ?? [];
      for (const Type of [named, designTypeOf(Class, property), ...subTypes]) if (isClass(Type)) reached.add(Type);
    }
  }
  keysByClass.set(Root, keys);
  return keys;
}

function declaredProperties(Class: Class): string[] {
  return [...transformedProperties(Class), ...ownDeclarations(Class).map(({ propertyName }) => propertyName)];
}

function namedBy(typeFunction: () => unknown): unknown {
  try {
    return typeFunction.length === 0 ? typeFunction() : undefined;
  } catch {
    return undefined;
  }
}

/** A caller who sends `api_key` or `APIKey` for `apiKey` is refused, and that is the very input that gets logged. */
function folded(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '');
}
