export * from './errors';
export * from './pipeline';
export * from './input';
export * from './bus';
export * from './decorators';
export * from './methods';
