import { TransformationType, type TransformMetadata, type TypeMetadata } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import { transformerStorage } from '../input';
import { classAndBasesOf, type Class } from '../reflection';

export const OUTWARD = TransformationType.CLASS_TO_PLAIN;

/** What class-transformer's decorators say of one property on its way out, when no group is chosen. */
interface PropertyMarks {
  readonly isShown: boolean;
  readonly name?: string;
  readonly transforms: readonly TransformMetadata['transformFn'][];
  readonly type?: TypeMetadata;
}

interface ClassMarks {
  /** Getters and methods among them are shown although they are no fields. */
  readonly exposed: readonly string[];
  of(key: string): PropertyMarks;
}

const storage = transformerStorage as unknown as MetadataStorage;
const known = new WeakMap<Class, ClassMarks>();

/** Reads a class once, as each of class-transformer's lookups walks its ancestors and builds arrays. */
export function outwardMarksOf(Class: Class): ClassMarks {
  if (!known.has(Class)) known.set(Class, read(Class));
  return known.get(Class)!;
}

function read(Class: Class): ClassMarks {
  const exposed = storage.getExposedProperties(Class, OUTWARD);
  const excluded = storage.getExcludedProperties(Class, OUTWARD);
  const unmarked: PropertyMarks = { isShown: storage.getStrategy(Class) !== 'excludeAll', transforms: [] };

  function readProperty(key: string): PropertyMarks {
    const { name, groups } = storage.findExposeMetadata(Class, key)?.options ?? {};
    return {
      isShown: !excluded.includes(key) && !groups?.length && (unmarked.isShown || exposed.includes(key)),
      name,
      transforms: storage
        .findTransformMetadatas(Class, key, OUTWARD)
        .flatMap(({ transformFn, options }) => (options?.groups?.length ? [] : [transformFn])),
      type: storage.findTypeMetadata(Class, key),
    };
  }

  // Only marked keys are kept: those of an instance may come from data, and have no bound.
  const marked = new Map(markedKeysOf(Class).map((key) => [key, readProperty(key)]));
  return { exposed, of: (key) => marked.get(key) ?? unmarked };
}

function markedKeysOf(Class: Class): string[] {
  const { _exposeMetadatas, _excludeMetadatas, _transformMetadatas, _typeMetadatas } = transformerStorage;
  return [_exposeMetadatas, _excludeMetadatas, _transformMetadatas, _typeMetadatas]
    .flatMap((byClass) => classAndBasesOf(Class).flatMap((Owner) => [...(byClass.get(Owner as Class)?.keys() ?? [])]))
    .filter((key) => key !== undefined);
}
