import 'reflect-metadata';
import { ConfigurationError } from '../../errors';
import { classOf, requireLegacyDecorators, type Class } from '../../reflection';
import type { JsonSchema } from './keywords';

/** What `@Describe` tells the readers of a JSON Schema, be they people or models. */
export interface Description {
  /** What it is for, in plain text or Markdown. */
  readonly description?: string;
  /** A value as a caller would send it in JSON. */
  readonly example?: unknown;
  /** It still works, and should no longer be used. */
  readonly deprecated?: boolean;
}

const ANNOTATIONS = Symbol('Describe');

/**
 * Describes a message, a nested class or a property in its JSON Schema, and so in OpenAPI and in tools for agents.
 * It checks nothing. A subclass inherits the descriptions of properties, but not that of the class.
 */
export function Describe(description: string | Description): ClassDecorator & PropertyDecorator {
  return (target: object, property?: string | symbol, descriptor?: PropertyDescriptor | number) => {
    requireLegacyDecorators('Describe', property);
    const place = [classOf(target).name, ...(property === undefined ? [] : [String(property)])].join('.');
    const isStatic = typeof target === 'function' && property !== undefined;
    if (isStatic || typeof descriptor === 'number' || typeof descriptor?.value === 'function') {
      throw new ConfigurationError(`@Describe stands on ${place}. Move it to a class or to a property.`);
    }
    const annotations = annotationsFor(typeof description === 'string' ? { description } : description, place);
    Reflect.defineMetadata(ANNOTATIONS, annotations, target, property!);
  };
}

/** What `@Describe` says on the class itself, or on one of its properties. */
export function annotationsOf(Class: Class, property?: string): JsonSchema {
  const annotations: JsonSchema | undefined =
    property === undefined
      ? Reflect.getOwnMetadata(ANNOTATIONS, Class)
      : Reflect.getMetadata(ANNOTATIONS, Class.prototype, property);
  return annotations ?? {};
}

function annotationsFor(given: Description, place: string): JsonSchema {
  const { description, example, deprecated, ...unknown } = { ...given };
  const isWellFormed =
    typeof given === 'object' &&
    Object.keys(unknown).length === 0 &&
    typeof (description ?? '') === 'string' &&
    typeof (deprecated ?? false) === 'boolean';
  if (!isWellFormed) {
    throw new ConfigurationError(`@Describe on ${place} takes a text, or { description, example, deprecated }.`);
  }
  try {
    const examples = example === undefined ? undefined : [example];
    return JSON.parse(JSON.stringify({ description, examples, deprecated: deprecated || undefined }));
  } catch (cause) {
    throw new ConfigurationError(`The example of ${place} is no JSON. Write it as a caller would send it.`, { cause });
  }
}
