import { Use, labelOf, objectFormOf, readDecorators, type HandlerDecorator, type Operation } from '../pipeline';

/** The decorators that `@Use` attaches to each operation, beside those that the bus lists. */
export class Attachments {
  private readonly byOperation = new Map<Operation, HandlerDecorator[]>();
  /** Each attached decorator, with its operations. */
  readonly users = new Map<HandlerDecorator, Operation[]>();

  constructor(operations: readonly Operation[], listed: readonly HandlerDecorator[], problems: string[]) {
    for (const operation of operations) {
      const attached = attachedTo(operation, listed, problems);
      this.byOperation.set(operation, attached);
      for (const decorator of attached) this.users.set(decorator, [...(this.users.get(decorator) ?? []), operation]);
    }
  }

  of(operation: Operation): readonly HandlerDecorator[] {
    return this.byOperation.get(operation)!;
  }
}

function attachedTo(operation: Operation, listed: readonly HandlerDecorator[], problems: string[]): HandlerDecorator[] {
  const farthestFirst = operation.marks(Use).sort((one, other) => other.distance - one.distance);
  const given = new Set(farthestFirst.flatMap(({ value }) => value.map(objectFormOf)));
  const flaws: string[] = [];
  // Read after the bus's own, so that one cannot take the place of another by its name.
  const all = readDecorators([...new Set([...listed, ...given])], flaws);
  for (const flaw of flaws) problems.push(`@Use on ${labelOf(operation)}: ${flaw.replace(/^decorators\[\d+]/, 'One')}`);
  const attached = all.slice(listed.length);
  for (const { name } of attached.filter(({ relay }) => relay)) {
    problems.push(`@Use on ${labelOf(operation)} has ${name}, which serves the whole bus. List it in "decorators".`);
  }
  return attached;
}
