import { PipelineError, defineError, type ErrorJSON, type Issue } from './pipeline-error';

const ISSUES_IN_MESSAGE = 3;
const PRINTABLE_ASCII = /^[ -~]*$/;
const CONTROL = /[\p{Cc}\u2028\u2029]/gu;

/** The input is not a valid message. Given only a message, it has one issue that says the same. */
export class InvalidInputError extends PipelineError {
  static {
    defineError(this, 'InvalidInputError');
  }
  readonly code = 'invalid_input';
  readonly status: number = 400;
  readonly issues: Issue[];

  constructor(
    messageOrIssues: string | readonly Issue[] = 'The input is not valid.',
    options?: ErrorOptions & { issues?: readonly Issue[] },
  ) {
    super(messageOf(messageOrIssues), options);
    this.issues = issuesOf(messageOrIssues, options?.issues, this.code);
  }

  override toJSON(): ErrorJSON {
    return { ...super.toJSON(), issues: this.issues };
  }
}

/** The message is valid, but business rules refuse it: one issue for each broken rule. */
export class BrokenRuleError extends PipelineError {
  static {
    defineError(this, 'BrokenRuleError');
  }
  readonly code = 'broken_rule';
  readonly status: number = 422;
  readonly issues: Issue[];

  constructor(
    messageOrIssues: string | readonly Issue[] = 'A business rule is broken.',
    options?: ErrorOptions & { issues?: readonly Issue[] },
  ) {
    super(messageOf(messageOrIssues), options);
    this.issues = issuesOf(messageOrIssues, options?.issues, this.code);
  }

  override toJSON(): ErrorJSON {
    return { ...super.toJSON(), issues: this.issues };
  }
}

function messageOf(given: string | readonly Issue[]): string {
  if (typeof given === 'string') return given;
  let text = '';
  for (let at = 0; at < given.length && at < ISSUES_IN_MESSAGE; at++) {
    text += at === 0 ? describeIssue(given[at]!) : `; ${describeIssue(given[at]!)}`;
  }
  if (given.length > ISSUES_IN_MESSAGE) text += `; and ${given.length - ISSUES_IN_MESSAGE} more`;
  // Paths hold keys that the caller chose, and this text goes to logs: it stays on one line.
  return PRINTABLE_ASCII.test(text) ? text : text.replace(CONTROL, escaped);
}

// Refusals come in floods, and `join` would take as long as the rest of making the error.
function describeIssue({ path, message }: Issue): string {
  let place = '';
  for (let at = 0; at < path.length; at++) place += at === 0 ? path[at] : `.${path[at]}`;
  return message.startsWith(place) ? message : `${place}: ${message}`;
}

function escaped(mark: string): string {
  return `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function issuesOf(given: string | readonly Issue[], issues: readonly Issue[] | undefined, rule: string): Issue[] {
  if (typeof given !== 'string') return [...given];
  return issues ? [...issues] : [{ path: [], rule, message: given }];
}
