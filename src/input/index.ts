export type { Class, Defaulted, Input } from './input-type';
