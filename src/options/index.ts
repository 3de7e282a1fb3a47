// Checking options, and warning of what nobody else hears.
export { notingProblems } from './noting-problems';
export { aBoolean, aCount, aDelay, aFunction, aText, optionProblems, type OptionCheck } from './option-checks';
export { aLifetime, aStoreWith, requireOptions } from './store-checks';
export { callOrWarn, heardErrors, warn } from './warn';
