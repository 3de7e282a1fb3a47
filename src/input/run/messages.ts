import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import type { Rule } from '../plan/plan';
import { clip } from './clip';
import type { Complaint } from './run';

const TOKEN = /\$(?:constraint\d+|value|property|target)/y;
const LONGEST_QUOTE = 1000;

/** Reported for a value that should be an object, where no rule says so. */
export const NO_OBJECT = fallbackComplaint('isObject', 'must be an object');

/** Reported where the user's code throws on a value. What it threw may hold the value, so that is left out. */
export const UNREADABLE = fallbackComplaint('transform', 'has a value that cannot be read');

/** The complaint that a rule refuses `args.value`, in class-validator's words. */
export function complaintOf(
  rule: Rule,
  constraint: ValidatorConstraintInterface,
  args: ValidationArguments,
): Complaint {
  const { name, params, context, each, isFallback } = rule;
  const describe = (property: string): string => {
    try {
      return fillIn(templateOf(rule, constraint, args), args, property);
    } catch {
      // A message function may trip over the very value that it is meant to describe.
      return `${property} is not valid`;
    }
  };
  // Blank text counts as not sent where the rules are switched off.
  const isUnconditional = rule.isUnconditional && args.value !== '';
  return { rule: name, params, context, each, isFallback, isUnconditional, hasOwnMessage: !!rule.message, describe };
}

/** A complaint that gives way to any rule that refuses the same value. `text` follows the property's name. */
export function fallbackComplaint(rule: string, text: string): Complaint {
  return { rule, isFallback: true, describe: (property) => `${property || 'input'} ${text}` };
}

function templateOf({ message }: Rule, constraint: ValidatorConstraintInterface, args: ValidationArguments): string {
  if (message) return typeof message === 'function' ? message(args) : message;
  return constraint.defaultMessage?.(args) ?? '';
}

/** One pass, so that text which comes in for a token is never read as a token. */
function fillIn(template: string, args: ValidationArguments, property: string): string {
  let text = '';
  let done = 0;
  for (let at = template.indexOf('$'); at >= 0; at = template.indexOf('$', at + 1)) {
    TOKEN.lastIndex = at;
    if (!TOKEN.test(template)) continue;
    const end = TOKEN.lastIndex;
    text += template.slice(done, at) + meaningOf(template.slice(at, end), args, property);
    done = end;
  }
  return text + template.slice(done);
}

function meaningOf(token: string, { constraints, value, targetName }: ValidationArguments, property: string): string {
  if (token === '$property') return property;
  if (token === '$target') return targetName;
  if (token === '$value') {
    return ['string', 'number', 'boolean'].includes(typeof value) ? clip(String(value), LONGEST_QUOTE) : token;
  }
  const index = Number(token.slice('$constraint'.length)) - 1;
  return index >= 0 && index < constraints?.length ? textOf(constraints[index]) : token;
}

function textOf(param: unknown): string {
  if (Array.isArray(param)) return param.join(', ');
  return String(typeof param === 'symbol' ? param.description : param);
}
