import { hasRules } from '../input';
import {
  Contracts,
  Skip,
  Use,
  collectMarks,
  labelOf,
  markedMethodsOf,
  targetOf,
  type HandlerDecorator,
  type Operation,
  type PlacedMark,
} from '../pipeline';
import type { Class } from '../reflection';
import { messagesHandledBy } from './handles';

/** Marks and property rules that promise something which no decorator of the list delivers. */
export function unenforcedIn(operation: Operation, decorators: readonly HandlerDecorator[]): string[] {
  const problems = operation
    .marks()
    .filter(
      ({ mark }) => mark.needsDecorator && mark !== Use && !decorators.some(({ enforces }) => enforces?.includes(mark)),
    )
    .map(
      ({ mark: { markName, enforcedBy }, place }) =>
        `@${markName} on ${place} is enforced by no registered decorator. ` +
        `Add ${enforcedBy ?? `one with "enforces: [${markName}]"`} to "decorators", or remove the mark.`,
    );

  const names = decorators.map(({ name }) => name);
  for (const { value, place } of operation.marks(Skip)) {
    for (const name of value.filter((skipped) => !names.includes(skipped))) {
      problems.push(
        `@Skip('${name}') on ${place} names no registered decorator. The names are: ${names.join(', ') || 'none'}.`,
      );
    }
  }

  const { messageClass } = operation;
  if (messageClass && !decorators.some(({ binds }) => binds) && hasRules(messageClass)) {
    problems.push(`${labelOf(operation)} has property rules that nothing checks. Add validation() to "decorators".`);
  }
  if (!decorators.some(({ enforces }) => enforces?.includes(Contracts)) && targetOf(operation).hasContracts()) {
    problems.push(`${labelOf(operation)} has a contract that nothing enforces. Add validation() to "decorators".`);
  }
  return problems;
}

/** Marks on methods of a handler or a message that no chain goes around. */
export function strayMarksIn(operation: Operation): string[] {
  const { messageClass, handlerClass } = operation;
  if (!messageClass) return [];
  const places = operation.marks().map(({ place }) => place);
  return [...methodMarksOf(handlerClass), ...methodMarksOf(messageClass)]
    .filter(({ place }) => !places.includes(place))
    .map(
      ({ mark, place }) =>
        `@${mark.markName} on ${place} does nothing, as no chain goes around that method. Move it to the class.`,
    );
}

/** Marks on a class that is injected bare, where `@Authorize` would run open. `Listed` is the service that it is built for. */
export function bareMarksOn(Class: Class, Listed: Class | undefined): string[] {
  if (messagesHandledBy(Class).length > 0) return [];
  const marksOf = (Marked: Class): PlacedMark[] => [
    ...collectMarks([{ Class: Marked, level: 'class' }]),
    ...methodMarksOf(Marked),
  ];
  const enforced = Listed ? marksOf(Listed).map(({ place }) => place) : [];
  return marksOf(Class)
    .filter(({ mark, place }) => mark.needsDecorator && !enforced.includes(place))
    .map(
      ({ mark, place }) =>
        `@${mark.markName} on ${place} does nothing, as ${Class.name} is injected without decorators. List it in "services".`,
    );
}

function methodMarksOf(Class: Class): PlacedMark[] {
  return collectMarks(markedMethodsOf(Class).map((method) => ({ Class, method, level: 'method' }))).filter(
    ({ mark }) => mark.needsDecorator,
  );
}
