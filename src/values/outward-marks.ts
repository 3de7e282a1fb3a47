import { TransformationType, type TransformMetadata, type TypeMetadata } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import { transformerStorage } from '../input';
import { classAndBasesOf, type Class } from '../reflection';

export const OUTWARD = TransformationType.CLASS_TO_PLAIN;

/** The groups of `@Expose` and `@Transform` that a response is made for. */
export type Groups = readonly string[] | undefined;

/** What class-transformer's decorators say of one property on its way out. */
interface PropertyMarks {
  readonly isShown: boolean;
  /** If there are any, it is shown only to them. */
  readonly groups?: Groups;
  readonly name?: string;
  readonly transforms: readonly TransformMetadata[];
  readonly type?: TypeMetadata;
}

interface ClassMarks {
  /** Getters and methods among them are shown although they are no fields. */
  readonly exposed: readonly string[];
  of(key: string): PropertyMarks;
  shows(key: string, groups: Groups): boolean;
}

const storage = transformerStorage as unknown as MetadataStorage;
const known = new WeakMap<Class, ClassMarks>();

/** Reads a class once, as each of class-transformer's lookups walks its ancestors and builds arrays. */
export function outwardMarksOf(Class: Class): ClassMarks {
  if (!known.has(Class)) known.set(Class, read(Class));
  return known.get(Class)!;
}

/** Whether a mark that is limited to some groups, or to none, holds for those that are chosen. */
export function holdsFor(limitedTo: Groups, chosen: Groups): boolean {
  return !limitedTo?.length || limitedTo.some((group) => chosen?.includes(group));
}

function read(Class: Class): ClassMarks {
  const exposed = storage.getExposedProperties(Class, OUTWARD);
  const excluded = storage.getExcludedProperties(Class, OUTWARD);
  const unmarked: PropertyMarks = { isShown: storage.getStrategy(Class) !== 'excludeAll', transforms: [] };

  function readProperty(key: string): PropertyMarks {
    const { name, groups } = storage.findExposeMetadata(Class, key)?.options ?? {};
    return {
      isShown: !excluded.includes(key) && (unmarked.isShown || exposed.includes(key)),
      groups,
      name,
      transforms: storage.findTransformMetadatas(Class, key, OUTWARD),
      type: storage.findTypeMetadata(Class, key),
    };
  }

  // Only marked keys are kept: those of an instance may come from data, and have no bound.
  const marked = new Map(markedKeysOf(Class).map((key) => [key, readProperty(key)]));
  const of = (key: string): PropertyMarks => marked.get(key) ?? unmarked;
  return {
    exposed,
    of,
    shows(key, chosen) {
      const { isShown, groups } = of(key);
      return isShown && holdsFor(groups, chosen);
    },
  };
}

function markedKeysOf(Class: Class): string[] {
  const { _exposeMetadatas, _excludeMetadatas, _transformMetadatas, _typeMetadatas } = transformerStorage;
  return [_exposeMetadatas, _excludeMetadatas, _transformMetadatas, _typeMetadatas]
    .flatMap((byClass) => classAndBasesOf(Class).flatMap((Owner) => [...(byClass.get(Owner as Class)?.keys() ?? [])]))
    .filter((key) => key !== undefined);
}
