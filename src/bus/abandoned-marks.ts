import { emitWarning } from '../errors';
import type { HandlerDecorator, Mark } from '../pipeline';
import type { Route } from './route';

/** A mark whose every enforcer stayed out of a chain, without saying why. */
export interface AbandonedMark {
  readonly mark: Mark;
  readonly text: string;
}

export function abandonedMarksIn(
  { operation, links }: Route,
  decorators: readonly HandlerDecorator[],
): AbandonedMark[] {
  const isSilent = ({ name }: HandlerDecorator): boolean =>
    links.every(({ decorator, active, notes }) => decorator !== name || (!active && notes.length === 0));
  return decorators.flatMap(({ name, enforces }) => {
    const nearest = enforces && operation.marks().find(({ mark }) => enforces.includes(mark));
    if (!nearest?.mark.needsDecorator || nearest.value === false) return [];
    const { mark, place } = nearest;
    if (!decorators.filter((one) => one.enforces?.includes(mark)).every(isSilent)) return [];
    const text =
      `@${mark.markName} on ${place} is not enforced, as the decorator ${name} stays out of that chain. ` +
      'Make it wrap the operation, or say why it need not with operation.explain(…).';
    return [{ mark, text }];
  });
}

/** Only a guard is known to need its decorator. An app's own mark may be an opt-out, or be there for handlers to read. */
export function warnOncePerMark(abandoned: readonly AbandonedMark[]): void {
  for (const text of new Map(abandoned.map(({ mark, text }) => [mark, text])).values()) emitWarning(text);
}
