import { getMetadataStorage, IsOptional, ValidationTypes } from 'class-validator';
import type { Class } from '../../reflection';
import { MAY_BE_MISSING, ownDeclarations, type Declaration } from './declarations';
import { markSensitive, sensitivePropertiesOf } from './sensitive-properties';
import { transformerStorage as storage } from './transformer-storage';

/** Declares on `target`, under `name`, what `source` itself declares for a property, wherever that is stored. */
export function copyProperty(source: Class, property: string, target: Class, name: string): void {
  const moved = { target, propertyName: name };
  for (const declaration of ownDeclarations(source)) {
    if (declaration.propertyName !== property) continue;
    // class-validator's own condition reads the property by its old name.
    if (declaration.name === 'isOptional') IsOptional(declaration)(target.prototype, name);
    else getMetadataStorage().addValidationMetadata({ ...declaration, ...moved });
  }

  const type = storage._typeMetadatas.get(source)?.get(property);
  const expose = storage._exposeMetadatas.get(source)?.get(property);
  const exclude = storage._excludeMetadatas.get(source)?.get(property);
  if (type) storage.addTypeMetadata({ ...type, ...moved });
  if (exclude) storage.addExcludeMetadata({ ...exclude, ...moved });
  if (expose) {
    const options = name === property ? expose.options : { ...expose.options, name: undefined };
    storage.addExposeMetadata({ ...moved, options });
  }
  for (const step of storage._transformMetadatas.get(source)?.get(property) ?? []) {
    storage.addTransformMetadata({ ...step, ...moved });
  }
  if (sensitivePropertiesOf(source).includes(property)) markSensitive(target, name);
  for (const key of Reflect.getOwnMetadataKeys(source.prototype, property)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, source.prototype, property), target.prototype, name);
  }
}

/** Lets a property be left out. `null` still meets its rules. */
export function allowMissing(target: Class, propertyName: string): void {
  const constraints = [(_object: object, value: unknown) => value !== undefined];
  const declaration = {
    type: ValidationTypes.CONDITIONAL_VALIDATION,
    name: MAY_BE_MISSING,
    target,
    propertyName,
    constraints,
  };
  getMetadataStorage().addValidationMetadata({ ...declaration, always: true } as unknown as Declaration);
}
