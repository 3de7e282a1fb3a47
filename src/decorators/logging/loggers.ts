/** A logger that takes fields and then a message, as pino does, or a logger of winston. */
export type Logger = Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>;

export type WriteLine = (level: keyof Logger, fields: Record<string, unknown>, message: string) => unknown;

const MAX_CAUSES = 10;

/** winston's methods have a type that fits, but would take the fields for the message. */
export function lineWriterOf(logger: Logger): WriteLine {
  if (!isWinston(logger)) return (level, fields, message) => logger[level](fields, message);
  return (level, fields, message) => {
    const line = { ...fields, ...('err' in fields && { err: fieldsOfError(fields.err, MAX_CAUSES) }), message };
    return (logger[level] as (line: object) => unknown)(line);
  };
}

/** The module itself is a logger too, and forwards to its default one. */
function isWinston(logger: object | undefined): boolean {
  const { log, add, transports } = (logger ?? {}) as Record<string, unknown>;
  return typeof log === 'function' && typeof add === 'function' && transports !== undefined;
}

/** As JSON, an `Error` is `{}`, and a `PipelineError` only what a client may see. */
function fieldsOfError(error: unknown, causesLeft: number): unknown {
  if (!(error instanceof Error)) return error;
  const { name, message, stack, cause } = error;
  const inner = cause === undefined || causesLeft === 0 ? undefined : fieldsOfError(cause, causesLeft - 1);
  return { ...error, type: name, message, stack, cause: inner };
}
