import { TransformationType, type TransformMetadata, type TypeMetadata } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import type { Class } from '../../input';
import { transformerStorage } from '../../input/metadata/transformer-storage';

/** What class-transformer's decorators say about a property that is shown. */
export interface Shown {
  readonly name: string;
  readonly transforms: readonly TransformMetadata[];
  readonly type: TypeMetadata | undefined;
}

/** How the instances of a class look from outside, with no group chosen. */
export interface View {
  /** Properties marked `@Expose`, which may be getters or methods. */
  readonly exposed: readonly string[];
  /** Nothing for a property that is hidden. */
  show(property: string): Shown | undefined;
}

const OUTWARD = TransformationType.CLASS_TO_PLAIN;
const storage = transformerStorage as unknown as MetadataStorage;
const views = new WeakMap<Class, View>();

export function viewOf(Class: Class): View {
  const view = views.get(Class) ?? readView(Class);
  views.set(Class, view);
  return view;
}

function readView(Class: Class): View {
  const exposed = storage.getExposedProperties(Class, OUTWARD);
  const excluded = storage.getExcludedProperties(Class, OUTWARD);
  const showsOnlyExposed = storage.getStrategy(Class) === 'excludeAll';
  return {
    exposed,
    show(property) {
      const { name = property, groups } = storage.findExposeMetadata(Class, property)?.options ?? {};
      if (excluded.includes(property) || groups?.length || (showsOnlyExposed && !exposed.includes(property))) {
        return undefined;
      }
      const transforms = storage.findTransformMetadatas(Class, property, OUTWARD);
      return {
        name,
        transforms: transforms.filter(({ options }) => !options?.groups?.length),
        type: storage.findTypeMetadata(Class, property),
      };
    },
  };
}
