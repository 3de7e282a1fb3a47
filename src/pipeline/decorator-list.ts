import { STAGES, type HandlerDecorator, type Layer } from './decorator';
import { objectFormOf, type DecoratorClass } from './decorator-class';

/** The well-formed decorators of a list, in object form, each name once. */
export function readDecorators(
  list: readonly (HandlerDecorator | DecoratorClass)[],
  problems: string[],
): HandlerDecorator[] {
  const byName = new Map<string, HandlerDecorator>();
  list.map(objectFormOf).forEach((decorator, index) => {
    const problem = problemOf(decorator, `decorators[${index}]`);
    if (problem) problems.push(problem);
    else if (!byName.has(decorator.name)) byName.set(decorator.name, decorator);
    else problems.push(`The decorator ${decorator.name} is registered twice. Remove one, or give it another name.`);
  });
  return [...byName.values()];
}

function problemOf(decorator: HandlerDecorator, position: string): string | undefined {
  if (typeof decorator === 'function') {
    const { name, prototype } = decorator as DecoratorClass;
    return prototype?.handle
      ? `${name} is listed as a decorator, but is not marked as one. Add @Decorates({ name: '…' }) to it.`
      : `${position} is the function ${name}, not a decorator. Call it: ${name}().`;
  }
  if (typeof decorator?.name !== 'string' || decorator.name === '') {
    return `${position} is not a decorator with a name. Give an object with "name" and "wrap", or a @Decorates class.`;
  }
  const flaw = [decorator, ...(decorator.layers ?? [])].map(flawOf).find(Boolean);
  return flaw && `The decorator ${decorator.name} ${flaw}.`;
}

function flawOf({ wrap, stage = 'app', inside = [], outside = [] }: Layer): string | undefined {
  if (typeof wrap !== 'function') return 'has no wrap function. Add wrap: (next, operation) => …';
  if (!STAGES.includes(stage)) return `has the unknown stage '${stage}'. Use one of ${STAGES.join(', ')}`;
  if (!Array.isArray(inside) || !Array.isArray(outside)) return 'needs lists of names in "inside" and "outside"';
  return undefined;
}
