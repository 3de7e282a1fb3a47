import { ConfigurationError } from '../errors';
import { classOf, forParameters, requireLegacyDecorators, signatureOf } from '../reflection';
import { markSensitive } from './metadata/sensitive-properties';

type Key = string | symbol | undefined;

/** By prototype, or by class for static methods and the constructor; then by method. */
const parameters = new WeakMap<object, Map<Key, number[]>>();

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
