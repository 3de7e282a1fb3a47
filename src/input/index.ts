export { fieldsOf, type Fields } from './fields-of';
export type { Class, Defaulted, Input } from './input-type';
export { messagesByProperty } from './messages-by-property';
export type { ParseOptions, SchemaOptions, TranslatableIssue } from './options';
export { IsNotBlank, IsNotDefault } from './presence-rules';
export { schemaOf, type Schema } from './schema';
export { SelfCheck, Validates, type CheckOptions, type Report, type Validator } from './validators';
