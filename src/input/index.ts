// Class metadata → plan → checker. It knows nothing of pipelines.
export { fieldsOf, type Fields } from './fields-of';
export type { Defaulted, Input } from './input-type';
export { messagesByProperty } from './messages-by-property';
export { declarationsOf, ownDeclarations, type Declaration } from './metadata/declarations';
export { allSensitiveProperties, markSensitive, sensitivePropertiesOf } from './metadata/sensitive-properties';
export { transformerStorage } from './metadata/transformer-storage';
export { transformedProperties, transformsOf } from './metadata/transforms';
export type { ParseOptions, SchemaOptions, TranslatableIssue } from './options';
export type { Data, Plan } from './plan/plan';
export { Planner } from './plan/planner';
export { settingsOf } from './plan/settings';
export { IsNotBlank, IsNotDefault } from './presence-rules';
export { clipKey } from './run/clip';
export { isCollection, isPlain, isRecord, setOwn } from './kinds';
export { binderOf, checkerOf, hasRules, schemaOf, type Schema } from './schema';
export { SelfCheck, Validates, type CheckOptions, type Report, type Validator } from './validators';
export { valuesCheckerOf, type ValueContract, type ValuesChecker } from './values';
export { isAsyncConstraint } from './metadata/declarations';
