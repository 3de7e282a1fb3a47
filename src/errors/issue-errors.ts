import { PipelineError, defineError, type ErrorJSON, type Issue } from './pipeline-error';

const ISSUES_IN_MESSAGE = 3;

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
  const shown = given.slice(0, ISSUES_IN_MESSAGE).map(describeIssue);
  if (given.length > shown.length) shown.push(`and ${given.length - shown.length} more`);
  return shown.join('; ');
}

function describeIssue({ path, message }: Issue): string {
  const place = path.join('.');
  const text = message.startsWith(place) ? message : `${place}: ${message}`;
  // Paths hold keys that the caller chose, and this text goes to logs: it stays on one line.
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function issuesOf(given: string | readonly Issue[], issues: readonly Issue[] | undefined, rule: string): Issue[] {
  if (typeof given !== 'string') return [...given];
  return issues ? [...issues] : [{ path: [], rule, message: given }];
}
