import type { Class } from '../../reflection';
import type { ParseOptions } from '../options';
import type { Mode, Plan, Tag } from './plan';
import type { Settings } from './settings';

/** What the parts of planning may ask of the planner that calls them. */
export interface Planning {
  readonly settings: Settings;
  /** The plan of a class. It is filled later, so classes may refer to each other. */
  planOf(Class: Class, mode: Mode, isOpen?: boolean, tag?: Tag): Plan;
  /** Plans for a class that only input reveals, once for each such class. */
  onDemand<T>(plan: (Class: Class) => T): (Class: Class) => T;
  /** Gives what supplies a user's rule class or validator. */
  supplierOf<I>(Class: Class<I>): (call: ParseOptions) => I;
  /** The listed validators of exactly this class. */
  validatorsOf(Subject: Class): Class[];
  /** Whether a class-transformer decorator with these groups applies. Unlike a rule, it needs one of them chosen. */
  isExposedIn(groups: readonly string[] | undefined): boolean;
  /** Notes that input cannot be checked without waiting for what `reason` names. */
  noteAsync(reason: string): void;
  /** Notes a problem that makes the schema unusable. All are thrown together. */
  refuse(problem: string): undefined;
}
