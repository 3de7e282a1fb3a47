import { performance } from 'node:perf_hooks';
import { settle } from '../async';
import { callOrWarn, optionProblems } from '../options';
import {
  ContextKey,
  neverWaiting,
  targetOf,
  type Context,
  type HandlerDecorator,
  type Next,
  type Wiring,
} from '../pipeline';
import { SUCCESS, endingOf, type Ending } from './ending';

/** A logger that takes fields and then a message, as pino does. */
export type Logger = Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>;

/** Options of `logging()`. */
export interface LoggingOptions {
  readonly logger: Logger;
  /** Adds the valid message or arguments, with `@Sensitive()` parts hidden. Input that is refused is never logged. Default: false. */
  readonly input?: boolean;
}

/** What inner layers find out for the line. */
interface Findings {
  attempts: number;
  input?: unknown;
}

const findingsKey = new ContextKey<Findings>('log findings');
const LEVELS = { fine: 'info', refusal: 'warn', fault: 'error' } as const;

/** Writes one structured line per call: at `info` for a success or an abort, `warn` for a refusal, else `error`. */
export function logging(options: LoggingOptions): HandlerDecorator {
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
        const findings: Findings = { attempts: 0 };
        const start = performance.now();
        return settle(
          () => next(message, context.withValue(findingsKey, findings)),
          (result) => {
            write(options.logger, SUCCESS, findings, start, context);
            return result;
          },
          (error) => {
            write(options.logger, endingOf(error, context), findings, start, context);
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
    input: ['true or false', (value) => typeof value === 'boolean'],
  });
}

/** Raw input is no instance yet, so nothing in it is known to be sensitive. */
function noteInput(next: Next, operation: Wiring): Next {
  operation.explain('notes the input');
  const target = targetOf(operation);
  return function logInput(message, context) {
    context.get(findingsKey)!.input = target.redact(message);
    return next(message, context);
  };
}

function countAttempts(next: Next, operation: Wiring): Next {
  operation.explain('counts attempts');
  return function logAttempt(message, context) {
    context.get(findingsKey)!.attempts++;
    return next(message, context);
  };
}

function write(
  logger: Logger,
  { outcome, kind, error }: Ending,
  findings: Findings,
  start: number,
  context: Context,
): void {
  const { operation, correlationId, checkOnly } = context;
  const fields = {
    operation: operation.name,
    kind: operation.kind,
    ...(operation.kind === 'event' && { handler: operation.handlerClass.name }),
    ...(checkOnly && { checkOnly }),
    outcome,
    durationMs: Math.round((performance.now() - start) * 1000) / 1000,
    correlationId,
    ...findings,
    ...(kind === 'fault' && { err: error }),
  };
  callOrWarn('The logger of logging()', () => logger[LEVELS[kind]](fields, `${operation.name} ${outcome}`));
}
