import { ConfigurationError, InvalidInputError, UnknownOperationError } from '../../errors';
import { isPlain, isTextList } from '../../input';
import { aText, type OptionCheck } from '../../options';
import type { Principal, SendOptions } from '../../pipeline';

export const VERSION = 1;

/** Where the input holds an instance that the app built, and the properties that lead to its class. */
export interface InstanceNote {
  readonly at: readonly (string | number)[];
  readonly class: readonly string[];
}

/** A message's input, in the format of stored values. */
export interface StoredInput {
  readonly input: unknown;
  readonly instances?: readonly InstanceNote[];
}

/** A job's data. Every later release reads it: a field may be added only if a reader is right to ignore it. */
export interface Envelope extends StoredInput, Pick<SendOptions, 'principal' | 'locale' | 'coerce' | 'timeZone'> {
  readonly version: typeof VERSION;
  readonly name: string;
  /** The `@Durable` name of the listener that is to get the event. Only a durable job has it. */
  readonly listener?: string;
  /** The `@Cron` expression and time zone of which it is a tick. Only a durable job has it. */
  readonly schedule?: string;
  readonly correlationId: string;
  readonly idempotencyKey: string;
  readonly traceparent?: string;
  readonly tracestate?: string;
}

const [, isText] = aText;
const isInstanceNote = (value: unknown): boolean =>
  isPlain(value) && Array.isArray(value.at) && isTextList(value.class);

export const aCoerce: OptionCheck = [
  'true, false or a list of keys',
  (value) => typeof value === 'boolean' || isTextList(value),
];
export const aPrincipal: OptionCheck = [
  'an id as text, and if there are any, a tenant as text and permissions as an array of text',
  (value) => {
    const { id, tenant, permissions } = (value ?? {}) as Principal;
    return isText(id) && isText(tenant ?? '') && isTextList(permissions ?? []);
  },
];

const required = Object.entries({ name: aText, correlationId: aText, idempotencyKey: aText });
const optional = Object.entries<OptionCheck>({
  principal: aPrincipal,
  locale: aText,
  coerce: aCoerce,
  timeZone: aText,
  listener: aText,
  schedule: aText,
  instances: ['an array of { at, class }', (value) => Array.isArray(value) && value.every(isInstanceNote)],
  traceparent: aText,
  tracestate: aText,
});

/** Only these fields of a principal are stored, or believed: the others may be secrets, and they go stale. */
export function storedPrincipal({ id, tenant, permissions }: Principal): Principal {
  const principal: { -readonly [K in keyof Principal]: Principal[K] } = { id };
  if (tenant !== undefined && tenant !== null) principal.tenant = tenant;
  if (permissions) principal.permissions = [...permissions];
  return principal;
}

/** The span that was active when a job was made, in W3C form. */
export type TraceContext = Pick<Envelope, 'traceparent' | 'tracestate'>;

/** Throws if the principal would not survive. */
export function writeEnvelope(
  name: string,
  { input, instances }: StoredInput,
  call: Pick<Envelope, 'principal' | 'locale' | 'coerce' | 'timeZone' | 'correlationId' | 'idempotencyKey'>,
  trace: TraceContext | undefined,
): Envelope {
  const { principal, coerce, timeZone, correlationId, idempotencyKey, locale } = call;
  if (principal && !aPrincipal[1](principal)) {
    throw new ConfigurationError(`The principal cannot be stored in a job. Give it ${aPrincipal[0]}.`);
  }
  return {
    version: VERSION,
    name,
    input,
    instances,
    coerce,
    timeZone,
    principal: principal ? storedPrincipal(principal) : undefined,
    correlationId,
    idempotencyKey,
    locale,
    traceparent: trace?.traceparent,
    tracestate: trace?.tracestate,
  };
}

/** Gives a job's data as an envelope, or throws a refusal that says why it is none. */
export function readEnvelope(data: unknown): Envelope {
  if (!isPlain(data) || typeof data.version !== 'number') throw malformed('version', 'must be a number');
  if (data.version !== VERSION) {
    throw new UnknownOperationError(
      `The job's envelope has version ${data.version}, and this worker reads version ${VERSION}. ` +
        'Upgrade cqs-pipeline on the workers, and replay the job.',
    );
  }
  for (const [field, [expected, accepts]] of required) {
    if (!accepts(data[field])) throw malformed(field, `must be ${expected}`);
  }
  for (const [field, [expected, accepts]] of optional) {
    if (data[field] !== undefined && !accepts(data[field])) throw malformed(field, `must be ${expected}`);
  }
  return data as unknown as Envelope;
}

export function malformed(field: string, fault: string): InvalidInputError {
  const message = `The job is no valid envelope: "${field}" ${fault}.`;
  return new InvalidInputError([{ path: [], rule: 'isEnvelope', message }]);
}
