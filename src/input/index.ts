export type { Class, Defaulted, Input } from './input-type';
export type { ParseOptions, SchemaOptions, TranslatableIssue } from './options';
export { schemaOf, type Schema } from './schema';
export { SelfCheck, Validates, type CheckOptions, type Report, type Validator } from './validators';
