import { ConfigurationError } from '../../errors';
import type { Class } from '../../reflection';
import { transformerProblem } from '../metadata/transformer-storage';
import { excludesAll } from '../metadata/transforms';
import type { ParseOptions, SchemaOptions } from '../options';
import { prepareOnFirstUse } from '../prepare';
import { hasRules, subjectOf } from '../validators';
import { fromContainer } from './default-container';
import { planMembers } from './members';
import type { Mode, Plan, Tag } from './plan';
import type { Planning } from './planning';
import { settingsOf, type Settings } from './settings';

/** Makes the plans of one schema, each once, and gathers what is wrong with its classes and options. */
export class Planner implements Planning {
  readonly settings: Settings;
  /** Names the first rule or check that is declared async. */
  asyncReason?: string;
  private readonly problems = transformerProblem ? [transformerProblem] : [];
  private readonly plans = new Map<Class, Map<string, Plan>>();
  private readonly unfilled: [Plan, Tag | undefined][] = [];
  private readonly suppliers = new Map<Class<unknown>, (call: ParseOptions) => unknown>();

  constructor(options: SchemaOptions, internal?: Partial<Settings>) {
    this.settings = Object.assign(settingsOf(options, this.problems), internal);
  }

  /** Runs `start`, fills every plan that it leads to, and throws all problems as one `ConfigurationError`. */
  complete<T>(start: () => T): T {
    const result = start();
    for (let next; (next = this.unfilled.shift());) planMembers(...next, this);
    if (this.problems.length === 0) return result;
    // A subclass is planned when its first instance arrives. It must fail each time, and no other class with it.
    this.plans.clear();
    this.suppliers.clear();
    throw new ConfigurationError(this.problems.splice(0));
  }

  planOf(Class: Class, mode: Mode, isOpen = mode === 'loose', tag?: Tag): Plan {
    const variants = this.plans.get(Class) ?? new Map<string, Plan>();
    const variant = JSON.stringify([mode, isOpen, tag]);
    let plan = variants.get(variant);
    if (!plan) {
      const planOf = this.onDemand((Subclass: Class) =>
        this.planOf(Subclass, mode, isOpen && !hasRules(Subclass), tag),
      );
      const members = { fields: [], checks: [], ignored: new Set<string>(), ignoresAll: excludesAll(Class) };
      const keepsUnknown = isOpen || this.settings.unknown === 'keep';
      plan = prepareOnFirstUse({ Class, mode, isOpen, keepsUnknown, planOf, ...members }, this.settings);
      this.plans.set(Class, variants.set(variant, plan));
      this.unfilled.push([plan, tag]);
    }
    return plan;
  }

  onDemand<T>(plan: (Class: Class) => T): (Class: Class) => T {
    let planned: WeakMap<Class, T> | undefined;
    return (Class) => {
      planned ??= new WeakMap();
      if (!planned.has(Class))
        planned.set(
          Class,
          this.complete(() => plan(Class)),
        );
      return planned.get(Class)!;
    };
  }

  supplierOf<I>(Class: Class<I>): (call: ParseOptions) => I {
    if (!this.suppliers.has(Class)) {
      this.suppliers.set(Class, this.settings.inject?.(Class) ?? fromContainer(Class, this.problems));
    }
    return this.suppliers.get(Class) as (call: ParseOptions) => I;
  }

  validatorsOf(Subject: Class): Class[] {
    return this.settings.validators.filter((Class) => subjectOf(Class)?.Subject === Subject);
  }

  isExposedIn(groups: readonly string[] | undefined): boolean {
    return !groups?.length || groups.some((group) => this.settings.groups.includes(group));
  }

  noteAsync(reason: string): void {
    this.asyncReason ??= reason;
  }

  refuse(problem: string): undefined {
    this.problems.push(problem);
    return undefined;
  }
}
