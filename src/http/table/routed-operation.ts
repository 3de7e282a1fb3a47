import type { Bus } from '../../bus';
import { kindOf } from '../../messages';
import { optionProblems } from '../../options';
import type { Operation } from '../../pipeline';
import type { Class } from '../../reflection';
import { ROUTE_CHECKS } from '../options';

export function busProblems(owner: string, bus: Bus): string[] {
  return Array.isArray(bus?.operations) ? [] : [`${owner} has no bus. Give it what createBus returns, first.`];
}

/** The operation that a route leads to. What is wrong with the route is added to `problems`. */
export function routedOperation(
  bus: Bus,
  Message: Class,
  options: unknown,
  label: string,
  problems: string[],
): Operation | undefined {
  const kind = kindOf(Message);
  if (kind !== 'command' && kind !== 'query') {
    problems.push(`${label} was given no command or query. Give it the class of one.`);
    return undefined;
  }
  const operation = bus.operations.find(({ messageClass }) => messageClass === Message);
  if (!operation) problems.push(`${label} has no handler. List one in createBus({ handlers }).`);
  problems.push(...optionProblems(label, options, ROUTE_CHECKS));
  return operation;
}
