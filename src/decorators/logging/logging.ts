import { performance } from 'node:perf_hooks';
import { settle } from '../../async';
import { aBoolean, callOrWarn, optionProblems } from '../../options';
import {
  ContextKey,
  neverWaiting,
  targetOf,
  type Context,
  type HandlerDecorator,
  type Next,
  type Wiring,
} from '../../pipeline';
import { SUCCESS, outcomeOfError, type CallOutcome } from '../call-outcome';
import { lineWriterOf, type Logger, type WriteLine } from './loggers';

/** Options of `logging()`. */
export interface LoggingOptions {
  readonly logger: Logger;
  /** Adds the valid message or arguments, with `@Sensitive()` parts hidden. Input that is refused is never logged. Default: false. */
  readonly input?: boolean;
}

/** What inner layers find out for the line. */
interface CallDetails {
  attempts: number;
  input?: unknown;
}

const detailsKey = new ContextKey<CallDetails>('log details');
const LEVELS = { fine: 'info', refusal: 'warn', fault: 'error' } as const;

/** Writes one structured line per call: at `info` for a success or an abort, `warn` for a refusal, else `error`. */
export function logging(options: LoggingOptions): HandlerDecorator {
  const writeLine = lineWriterOf(options?.logger);
  return {
    name: 'logging',
    stage: 'observe',
    inside: ['tracing'],
    verify: () => problemsWith(options),
    layers: [
      {
        stage: 'policy',
        outside: ['authorization'],
        wrap: (next, operation) => (options?.input ? noteInput(next, operation) : next),
      },
      { stage: 'transaction', outside: ['transaction', 'idempotency'], wrap: countAttempts },
    ],
    wrap: (next) =>
      neverWaiting(function logging(message, context) {
        const details: CallDetails = { attempts: 0 };
        const start = performance.now();
        return settle(
          () => next(message, context.withValue(detailsKey, details)),
          (result) => {
            log(writeLine, SUCCESS, details, start, context);
            return result;
          },
          (error) => {
            log(writeLine, outcomeOfError(error, context), details, start, context);
            throw error;
          },
        );
      }),
  };
}

function problemsWith(options: LoggingOptions): string[] {
  if (Object.values(LEVELS).some((level) => typeof options?.logger?.[level] !== 'function')) {
    return ['logging() needs a logger with info, warn and error, such as pino. Write logging({ logger }).'];
  }
  return optionProblems('logging()', options, {
    logger: ['a logger', () => true],
    input: aBoolean,
  });
}

/** Raw input is no instance yet, so nothing in it is known to be sensitive. */
function noteInput(next: Next, operation: Wiring): Next {
  operation.explain('notes the input');
  const target = targetOf(operation);
  return function logInput(message, context) {
    context.get(detailsKey)!.input = target.redact(message);
    return next(message, context);
  };
}

function countAttempts(next: Next, operation: Wiring): Next {
  operation.explain('counts attempts');
  return function logAttempt(message, context) {
    context.get(detailsKey)!.attempts++;
    return next(message, context);
  };
}

function log(
  writeLine: WriteLine,
  { code, kind, error }: CallOutcome,
  { attempts, input }: CallDetails,
  start: number,
  context: Context,
): void {
  const { operation } = context;
  // Assigned one by one, as spreading takes longer than all the rest.
  const fields: Record<string, unknown> = { operation: operation.name, kind: operation.kind };
  if (operation.kind === 'event') fields.handler = operation.handlerClass.name;
  if (context.checkOnly) fields.checkOnly = true;
  fields.outcome = code;
  fields.durationMs = Math.round((performance.now() - start) * 1000) / 1000;
  fields.correlationId = context.correlationId;
  fields.attempts = attempts;
  if (input !== undefined) fields.input = input;
  if (kind === 'fault') fields.err = error;
  callOrWarn('The logger of logging()', () => writeLine(LEVELS[kind], fields, `${operation.name} ${code}`));
}
