export { authorization, type AuthorizationOptions } from './authorization/authorization';
export { AllowAnonymous, Authorize, type Policy, type Requirement } from './authorization/requirements';
export { exceptionHandling, type ExceptionHandlingOptions } from './exception-handling';
export { retry } from './retry/retry';
export { Retry, type RetryOptions } from './retry/settings';
export { Rules, type Rule, type RuleVerdict } from './validation/business-rules';
export { Groups, validation, type ValidationOptions } from './validation/validation';
export * from './stored';
