// Parameter contracts and intercepted methods.
import './intercepted/replaced-classes';

export { Checked } from './checked';
export { resultContractOf } from './contract-layers';
export { Arg, Caller, Invariant, NoTrail, Returns, Valid, type ArgumentDecorator } from './contracts';
export type { CheckedOptions, Declaration, ValueRule } from './declarations';
export { hooks, type Hooks } from './hooks';
export {
  ServiceEntry,
  service,
  type MethodSettings,
  type ServiceClass,
  type ServiceSettings,
} from './intercepted/service';
export { readServices } from './intercepted/service-list';
export { Services } from './intercepted/services';
export { membersOf } from './members';
export { hasContracts, type Method } from './method';
export type { MethodCall } from './method-call';
export { suspendContracts } from './suspension';
export { withHandlerContracts } from './targets';
