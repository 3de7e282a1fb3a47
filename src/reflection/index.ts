// Classes and functions as data: inheritance, signatures and source.
export { sourceOf } from './class-source';
export { classOf, designTypeOf, isClass, type AbstractClass, type Class } from './classes';
export { isAsyncFunction } from './functions';
export { hiddenField } from './hidden-field';
export { refuseStandardDecoratorsOnSubclasses, requireLegacyDecorators, requireParentheses } from './legacy-decorators';
export { chainOf, classAndBasesOf, lineageOf } from './lineage';
export { forParameters, isForParameters } from './parameter-decorators';
export { parameterOf, signatureOf, syntaxOf, type SourceParameter } from './signature';
