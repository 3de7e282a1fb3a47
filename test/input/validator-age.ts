import { version } from 'class-validator/package.json';

/** The tests also run on class-validator 0.14, which lacks a rule's own `validateIf`, two rules and some arguments. */
export const isOldValidator = version.startsWith('0.14.');
