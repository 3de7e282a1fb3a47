// What other adapters share with this one, and users do not see.
export { driverOf } from './drivers/driver-of';
export { rethrowAsTransient, sqlStateOf } from './failures';
export { levelOf } from './level';
