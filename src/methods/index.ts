export { Checked } from './checked';
export { Arg, Caller, Invariant, NoTrail, Returns, Valid, type ArgumentDecorator } from './contracts';
export type { CheckedOptions, ValueRule } from './declarations';
export { hooks, type Hooks } from './hooks';
export type { MethodCall } from './method-call';
export { suspendContracts } from './suspension';
export { callTrail, type CallFrame } from './trail';
export { Use } from './use';
