import 'reflect-metadata';
import { Type } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import type { ExcludeMetadata, ExposeMetadata, TransformMetadata, TypeMetadata } from 'class-transformer';
import type { Class } from '../../reflection';

type ByProperty<M> = Map<Class, Map<string | undefined, M>>;

/** class-transformer's private maps. A mark on the class itself is stored under the property `undefined`. */
interface Storage extends Pick<MetadataStorage, Extract<keyof MetadataStorage, `add${string}`>> {
  readonly _typeMetadatas: ByProperty<TypeMetadata>;
  readonly _transformMetadatas: ByProperty<TransformMetadata[]>;
  readonly _exposeMetadatas: ByProperty<ExposeMetadata>;
  readonly _excludeMetadatas: ByProperty<ExcludeMetadata>;
}

class Probe {}
Type(() => Probe)(Probe.prototype, 'probe');

/* eslint-disable @typescript-eslint/no-require-imports -- bundlers follow a literal require, and keep it lazy */
/**
 * The package exports its storage from no entry point, and has one in each of its builds. Node loads the first. A
 * bundler may choose another for `Type`, as Vite and webpack do.
 */
const BUILDS: (() => { defaultMetadataStorage: Storage })[] = [
  () => require('class-transformer/cjs/storage.js'),
  () => require('class-transformer/esm5/storage.js'),
  () => require('class-transformer/esm2015/storage.js'),
];
/* eslint-enable @typescript-eslint/no-require-imports */

const inUse = BUILDS.find((load) => {
  try {
    return load().defaultMetadataStorage._typeMetadatas.has(Probe);
  } catch {
    return false;
  }
});

/** The storage that class-transformer's decorators write to. */
export const transformerStorage: Storage = (inUse ?? BUILDS[0]!)().defaultMetadataStorage;

/** Set where decorators write to a storage that cannot be reached, so that all would be skipped. */
export const transformerProblem = inUse
  ? undefined
  : 'Two copies of class-transformer are loaded, so @Type, @Transform, @Expose and @Exclude cannot be read. ' +
    "Make the bundler resolve 'class-transformer' to 'class-transformer/cjs/index.js', or leave it out of the bundle.";
