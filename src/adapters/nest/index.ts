export { Named } from './cqrs/named';
export type { CqrsOptions, PipelineModuleOptions } from './options';
export type { StrictValidationPipeOptions } from './pipe/options';
export { StrictValidationPipe } from './pipe/strict-validation-pipe';
export { PipelineBus } from './pipeline-bus';
export { PipelineModule, type PipelineModuleAsyncOptions } from './pipeline-module';
