import type { Link } from '../pipeline';
import type { Route } from './route';

const row = (label: string, text: string): string => `  ${label.padEnd(12)} ${text}`;
const describe = (decorator: string, notes: readonly string[]): string =>
  notes.length === 0 ? decorator : `${decorator}: ${notes.join('; ')}`;

/** One chain from the outside in, and then the decorators that stayed out of it. */
export function explainRoute({ operation, links, lastStep }: Route, removed: readonly string[]): string {
  const active = links.filter((link) => link.active);
  const absent = new Map<string, string[]>(removed.map((name) => [name, [`without('${name}')`]]));
  for (const { decorator, notes } of links.filter((link) => isWorthMention(link, active))) {
    absent.set(decorator, [...new Set([...(absent.get(decorator) ?? []), ...notes])]);
  }
  const alias = operation.stableName === undefined ? '' : `, ${operation.messageClass!.name}`;
  return [
    `${operation.name} (${operation.sync ? 'sync ' : ''}${operation.kind}${alias})`,
    ...active.map(({ stage, decorator, notes }) => row(stage, describe(decorator, notes))),
    row(operation.kind === 'method' ? 'service' : 'handler', lastStep),
    ...[...absent].map(([name, notes]) =>
      row('left out', describe(name, notes.length > 0 ? notes : ['its wrap returned next'])),
    ),
  ].join('\n');
}

/** An idle layer of a decorator that has an active one is no news, unless it gives a reason. */
function isWorthMention(link: Link, active: readonly Link[]): boolean {
  return !link.active && (link.notes.length > 0 || !active.some(({ decorator }) => decorator === link.decorator));
}
