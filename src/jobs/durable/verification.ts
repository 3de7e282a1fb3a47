import { inspect } from 'node:util';
import { isTimeZone } from '../../input';
import { DomainEvent } from '../../messages';
import { optionProblems, type OptionCheck } from '../../options';
import { labelOf, type Operation, type PlacedMark } from '../../pipeline';
import { aPrincipal } from '../format/envelope';
import { Cron, Durable, type CronSettings } from './marks';
import { Schedule } from './schedules';

const aTimeZone: OptionCheck = ["an IANA time zone, such as 'Europe/Berlin'", isTimeZone];

/** The mark that makes an operation durable work, as a problem names it. */
export function durableMarkOn(operation: Operation): string | undefined {
  const [placed] = [...operation.marks(Durable), ...operation.marks(Cron)];
  return placed && `@${placed.mark.markName} on ${placed.place}`;
}

/** Problems with the uses of `@Durable` and `@Cron` on one bus. */
export function durableProblems(operations: readonly Operation[]): string[] {
  return [
    ...operations.flatMap((operation) => [...placementProblems(operation), ...cronProblems(operation)]),
    ...nameProblems(operations),
  ];
}

function placementProblems(operation: Operation): string[] {
  const { kind, stableName, messageClass } = operation;
  const [durable] = operation.marks(Durable);
  const [cron] = operation.marks(Cron);
  if (durable && kind !== 'event') {
    return [`@Durable on ${durable.place} is for a listener of an event. To defer a command, use Jobs.enqueue.`];
  }
  if (cron && kind !== 'command') return [`@Cron on ${cron.place} is for the handler of a command. Move it to one.`];
  if (!(durable || cron) || stableName !== undefined) return [];
  if ((messageClass as unknown) === DomainEvent) {
    return [
      `${durableMarkOn(operation)} would store every event, also one with no name. Let it handle events that have @Named.`,
    ];
  }
  return [
    `${durableMarkOn(operation)} needs a name for ${messageClass!.name}, as a rename would strand its jobs. ` +
      `Give ${messageClass!.name} @Named('a.name').`,
  ];
}

function nameProblems(operations: readonly Operation[]): string[] {
  const holders = new Map<string, Operation>();
  return operations.flatMap((operation) => {
    const [placed] = operation.marks(Durable);
    if (!placed) return [];
    const { value: name, place } = placed;
    if (typeof name !== 'string' || name.trim() === '') {
      return [`@Durable on ${place} has no name. Write one, as in @Durable('receipts.send').`];
    }
    const holder = holders.get(name) ?? operation;
    holders.set(name, holder);
    if (holder.handlerClass === operation.handlerClass) return [];
    return [`${labelOf(holder)} and ${labelOf(operation)} are both @Durable('${name}'). Rename one.`];
  });
}

function cronProblems(operation: Operation): string[] {
  const texts = new Set<string>();
  return operation.marks(Cron).flatMap(({ value, place }: PlacedMark<CronSettings>) => {
    const problems = optionProblems(`@Cron on ${place}`, value.options, { timeZone: aTimeZone, principal: aPrincipal });
    if (problems.length > 0) return problems;
    const given = `@Cron on ${place} has ${inspect(value.expression)}`;
    let schedule: Schedule;
    try {
      schedule = new Schedule(operation, value);
    } catch (error) {
      return [`${given}, which cannot be read (${(error as Error).message}). Write five fields, as in '0 3 * * *'.`];
    }
    if (schedule.tickAfter(Date.now()) === Infinity) return [`${given}, a time that never comes. Correct it.`];
    if (texts.has(schedule.text)) return [`${given} twice. Remove one.`];
    texts.add(schedule.text);
    return [];
  });
}
