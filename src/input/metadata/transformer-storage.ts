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

/** The package exports its storage from no entry point, and has no types beside this file. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
export const transformerStorage: Storage = require('class-transformer/cjs/storage.js').defaultMetadataStorage;

class Probe {}
Type(() => Probe)(Probe.prototype, 'probe');

/** Set where decorators write to another storage than the one that is read here, so that all would be skipped. */
export const transformerProblem = transformerStorage._typeMetadatas?.has(Probe)
  ? undefined
  : 'Two copies of class-transformer are loaded, so @Type, @Transform, @Expose and @Exclude cannot be read. ' +
    "Make the bundler resolve 'class-transformer' to 'class-transformer/cjs/index.js', or leave it out of the bundle.";
