import type { Class } from '../../reflection';
import type { Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import type { JsonSchema } from './keywords';

/** How instances are shown in a response. */
export interface ResponseView {
  /** The groups that it is made for. */
  readonly groups?: readonly string[];
  /** Under which name a property is shown, if it is, and whether a `@Transform` then changes its value. */
  show(Class: Class, property: string): { readonly name: string; readonly isTransformed: boolean } | undefined;
}

/** What is described: the JSON that may be sent, the instance that comes of it, or that instance in a response. */
export type Side = 'input' | 'output' | ResponseView;

/** The property that tells a member of a union from the others, with this member's value. */
export type Tagged = readonly [property: string, value: unknown];

/** What the parts of a description share. */
export interface Describing {
  readonly side: Side;
  readonly settings: Settings;
  /** A reference to the schema of a class. */
  refer(plan: Plan, tagged?: Tagged): JsonSchema;
  /** A reference to a named part of the schema of a class. */
  define(plan: Plan, name: string, describe: () => JsonSchema): JsonSchema;
}
