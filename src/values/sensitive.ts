import { ConfigurationError } from '../errors';
import {
  allSensitiveProperties,
  markSensitive,
  sensitivePropertiesOf,
  ownDeclarations,
  transformedProperties,
  transformsOf,
} from '../input';
import {
  classOf,
  designTypeOf,
  forParameters,
  isClass,
  lineageOf,
  requireLegacyDecorators,
  signatureOf,
  type Class,
} from '../reflection';
import { HIDDEN, safeCopy, type Veil } from './safe-copy';

type Key = string | symbol | undefined;

/** By prototype, or by class for static methods and the constructor; then by method. */
const parameters = new WeakMap<object, Map<Key, number[]>>();
const keysByClass = new WeakMap<object, ReadonlySet<string>>();

/**
 * Keeps the value of a property or a parameter out of logs and of the printed call trail, in subclasses and overrides
 * too. On a constructor's parameter it also hides the property of that name.
 */
export function Sensitive(): (target: object, key: Key, position?: number | PropertyDescriptor) => void {
  return forParameters<ReturnType<typeof Sensitive>>((target, key, position) => {
    requireLegacyDecorators('Sensitive', key);
    const Owner = classOf(target);
    if (typeof position === 'number') {
      const byMethod = parameters.get(target) ?? new Map<Key, number[]>();
      parameters.set(target, byMethod.set(key, [...(byMethod.get(key) ?? []), position]));
    } else if (key === undefined || typeof position?.value === 'function') {
      const place = key === undefined ? Owner.name : `${Owner.name}.${String(key)}`;
      throw new ConfigurationError(`@Sensitive stands on ${place}. Move it to a property or a parameter.`);
    }
    const isProperty = typeof position !== 'number';
    const name = isProperty ? String(key) : key === undefined ? signatureOf(Owner)?.[position]?.name : undefined;
    if (name !== undefined) markSensitive(Owner, name);
  });
}

/** The positions that are marked in one declaration of a method. */
export function sensitivePositionsOf(holder: object, method: Key): readonly number[] {
  return parameters.get(holder)?.get(method) ?? [];
}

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
