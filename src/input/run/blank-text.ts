import { isPresenceRule } from '../metadata/declarations';
import type { Coerce, Data, Field } from '../plan/plan';
import { placeField } from './check-field';
import { coerces } from './coerce';
import type { Complaint, Run } from './run';
import { bindStep, checkStep } from './steps';

const MISSING: Complaint = { rule: 'isDefined', describe: (property) => `${property} is missing` };

/** Whether what was sent is blank text that may count as not sent. */
export function isBlank(field: Field, sent: unknown, coerce: Coerce): boolean {
  return sent === '' && (field.dropsBlank === 'always' || coerces(field, coerce));
}

/**
 * A field that was sent as `''`, which is how a form sends what was left empty. Its rules and conditions decide what
 * that means, and they may read the other fields, so it is bound on trial and settled once all are bound.
 */
export class BlankField {
  /** What the field holds for now. */
  value: unknown;
  private binding: Run;
  private isDropped = false;

  constructor(
    readonly field: Field,
    private readonly preset: unknown,
    private readonly holder: object,
    private readonly input: Data,
    private readonly run: Run,
    private readonly depth: number,
    private readonly coerce: Coerce,
  ) {
    this.binding = run.fork();
    this.value = bindStep(field, '', preset, holder, input, run, depth, coerce, this.binding);
  }

  /** Drops coerced text that the field would refuse or misread. It gives whether `value` has changed. */
  settle(): boolean {
    const { field, value, holder, input, coerce } = this;
    if (!coerces(field, coerce)) return false;
    const trial = this.run.fork();
    const isChecked = checkStep(field.checked ?? field, value, holder, input, trial, coerce, this.binding);
    // A transform such as `value === 'yes'` would answer a question that was left open.
    const isMadeUp = field.dropsBlank === 'always' && value === false;
    if (trial.failures > 0 || value === undefined || isMadeUp || (isChecked && this.hasNoPlace())) this.drop();
    return this.isDropped;
  }

  /** Runs the field's rules. One that is required says that it is missing, not which type it wants. */
  check(): void {
    const { field, value, holder, input, run } = this;
    const isMissing = this.isDropped && value === undefined;
    const own = isMissing ? run.fork() : run;
    checkStep(field, value, holder, input, own, this.coerce, this.binding);
    if (!isMissing) return;
    if (own.failures === 0) return run.adopt(own);
    const { failures, count } = run;
    run.adoptOnly(own, ({ rule, hasOwnMessage }) => hasOwnMessage || isPresenceRule(rule));
    if (run.failures > failures) return;
    run.complain(MISSING);
    placeField(field, input, run, count);
  }

  /**
   * Drops text that is left in a field of another type, because its rules were switched off. That comes last, since a
   * condition may be written as `until !== ''`. It gives whether `value` has changed.
   */
  finish(): boolean {
    if (this.isDropped || !this.hasNoPlace()) return false;
    this.drop();
    return true;
  }

  private hasNoPlace(): boolean {
    const { field, value } = this;
    return !!field.dropsBlank && (Array.isArray(value) && value.length === 1 ? value[0] : value) === '';
  }

  private drop(): void {
    const { field, preset, holder, input, run, depth } = this;
    this.isDropped = true;
    this.binding = run.fork();
    this.value = bindStep(field, undefined, preset, holder, input, run, depth, false, this.binding);
  }
}
