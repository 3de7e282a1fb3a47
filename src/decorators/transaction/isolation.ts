import { inspect } from 'node:util';
import { ConfigurationError } from '../../errors';
import { defineMark, misplaced, type Mark, type Operation } from '../../pipeline';
import { opensTransaction } from './opening';

/** How far a transaction is kept apart from those that run beside it. */
export type IsolationLevel = 'read committed' | 'repeatable read' | 'serializable';

/** Weakest first. */
const LEVELS: readonly IsolationLevel[] = ['read committed', 'repeatable read', 'serializable'];

/** Sets the isolation level of one command's transaction. Nested, it needs a sender whose level is at least as strict. */
export const Isolation: Mark<IsolationLevel, [level: IsolationLevel]> = defineMark(
  'Isolation',
  (level: IsolationLevel) => level,
  { enforcedBy: 'transaction()' },
);

export function isolationProblems(operation: Operation, offered: readonly IsolationLevel[] = []): string[] {
  return operation.marks(Isolation).flatMap(({ value, place }) => {
    if (!opensTransaction(operation)) return [misplaced('Isolation', place, operation, 'command')];
    const asked = `@Isolation on ${place} has ${inspect(value)}`;
    if (!LEVELS.includes(value)) return [`${asked}. Give 'read committed', 'repeatable read' or 'serializable'.`];
    if (offered.includes(value)) return [];
    return [
      `${asked}, which the runner of transaction() does not offer. ` +
        'Let its run method heed call.isolation, and list the level in its "isolations".',
    ];
  });
}

/** A savepoint cannot change the level, and a weaker one would silently cost the command what it relies on. */
export function requireIsolation(
  { name }: Operation,
  wanted: IsolationLevel,
  actual: IsolationLevel = 'read committed',
): void {
  if (LEVELS.indexOf(actual) >= LEVELS.indexOf(wanted)) return;
  throw new ConfigurationError(
    `${name} needs the isolation '${wanted}', but is nested in a transaction that has '${actual}'. ` +
      `Add @Isolation('${wanted}') to the outermost command.`,
  );
}
