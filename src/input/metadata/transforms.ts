import type { ExposeOptions, TransformMetadata, TypeMetadata } from 'class-transformer';
import type { Class } from '../../reflection';
import { transformerStorage as storage } from './transformer-storage';

/** What class-transformer's decorators say about one property, on the way from plain data to a class. */
export interface Transforms {
  readonly type?: TypeMetadata;
  readonly expose?: ExposeOptions;
  readonly isExposed: boolean;
  readonly isExcluded: boolean;
  /** In the order in which they run. */
  readonly steps: TransformMetadata[];
}

/** Every property that one of class-transformer's decorators stands on. */
export function transformedProperties(Class: Class): string[] {
  const maps = [
    storage._typeMetadatas,
    storage._transformMetadatas,
    storage._exposeMetadatas,
    storage._excludeMetadatas,
  ];
  return maps.flatMap((map) => [...(map.get(Class)?.keys() ?? [])]).filter((property) => property !== undefined);
}

/** Whether `@Exclude()` on the class shuts out all that is not exposed. As in class-transformer, it is not inherited. */
export function excludesAll(Class: Class): boolean {
  return !!storage._excludeMetadatas.get(Class)?.has(undefined) && !storage._exposeMetadatas.get(Class)?.has(undefined);
}

/** Reads a property of the last class in `lineage`. The nearest decorator wins, and transforms add up. */
export function transformsOf(lineage: readonly Class[], property: string): Transforms {
  const all = <M>(map: Map<Class, Map<string | undefined, M>>): M[] =>
    lineage.flatMap((level) => map.get(level)?.get(property) ?? []) as M[];
  const expose = all(storage._exposeMetadatas).at(-1)?.options;
  const exclude = all(storage._excludeMetadatas).at(-1)?.options;
  const isExposed = !!expose && isInbound(expose);
  return {
    type: all(storage._typeMetadatas).at(-1),
    expose,
    isExposed,
    isExcluded: (!!exclude && isInbound(exclude)) || (!isExposed && excludesAll(lineage.at(-1)!)),
    steps: lineage
      .flatMap((level) => storage._transformMetadatas.get(level)?.get(property)?.toReversed() ?? [])
      .filter((step) => isInbound(step.options)),
  };
}

function isInbound(options: { toClassOnly?: boolean; toPlainOnly?: boolean }): boolean {
  return options.toClassOnly === true || options.toPlainOnly !== true;
}
