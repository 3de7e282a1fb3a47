import { operationOf } from '../../../bus';
import { AllowAnonymous, Authorize } from '../../../decorators';
import { adopt } from '../../../messages';
import { createOperation, targetOf, withTarget, type Operation, type PlacedMark } from '../../../pipeline';
import type { Class } from '../../../reflection';
import { withHandlerContracts } from '../../../services';
import type { CqrsOptions } from '../options';

/** The keys under which `@CommandHandler` and `@QueryHandler` keep their message. @nestjs/cqrs does not export them. */
const KEYS = { command: '__commandHandler__', query: '__queryHandler__' } as const;

export type Kind = keyof typeof KEYS;

export const KINDS = Object.keys(KEYS) as Kind[];

export function messageOf(Handler: Class | undefined, kind: Kind): Class | undefined {
  return Handler && Reflect.getMetadata(KEYS[kind], Handler);
}

export function isCqrsHandler(Class: Class): boolean {
  return KINDS.some((kind) => messageOf(Class, kind));
}

/** The operations of a handler of @nestjs/cqrs. */
export function operationsOf(Handler: Class, { unmarked }: CqrsOptions): Operation[] {
  return KINDS.flatMap((kind) => {
    const Message = messageOf(Handler, kind);
    if (!Message) return [];
    adopt(Message, kind);
    const marked = operationOf(Message, Handler, 'execute');
    const isDecided = marked.marks(Authorize).length + marked.marks(AllowAnonymous).length > 0;
    const marks = [...marked.marks(), ...(unmarked && !isDecided ? [standInFor(unmarked)] : [])];
    return leadingToExecute(withHandlerContracts(createOperation(marked, marks)));
  });
}

function standInFor(unmarked: NonNullable<CqrsOptions['unmarked']>): PlacedMark {
  const use = unmarked === 'anyone' ? { mark: AllowAnonymous, value: true } : { mark: Authorize, value: [] };
  return { ...use, place: 'the "unmarked" of PipelineModule', level: 'class', distance: Infinity };
}

function leadingToExecute(operation: Operation): Operation {
  const target = targetOf(operation);
  return withTarget(operation, {
    ...target,
    // The app's own code builds these messages, and gives them fields that have no rule.
    schemaOptions: { unknown: 'keep' },
    frameFor(...call) {
      const frame = target.frameFor(...call);
      return frame && { ...frame, method: 'execute', instance: undefined };
    },
  });
}
