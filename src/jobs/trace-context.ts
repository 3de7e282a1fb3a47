import type * as Api from '@opentelemetry/api';
import type { TraceContext } from './format/envelope';

let loaded: typeof Api | false | undefined;

/** It is loaded with the first job, so that a program without jobs never loads it. */
function openTelemetry(): typeof Api | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    loaded ??= require('@opentelemetry/api') as typeof Api;
  } catch {
    // Without it there is no trace to carry. Bundlers, too, take a require within a try as optional.
    loaded = false;
  }
  return loaded || undefined;
}

const TRACEPARENT = /^00-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})$/;

/** The active span in W3C form. The app's propagator is not asked: the format is fixed, and baggage is not stored. */
export function activeTraceContext(): TraceContext | undefined {
  const otel = openTelemetry();
  const span = otel?.trace.getSpanContext(otel.context.active());
  if (!span || !otel!.isSpanContextValid(span)) return undefined;
  return {
    traceparent: `00-${span.traceId}-${span.spanId}-${span.traceFlags.toString(16).padStart(2, '0')}`,
    tracestate: span.traceState?.serialize() || undefined,
  };
}

/** Runs work as a child of the stored span. Without one it is a root, not a child of what started the worker. */
export function inTraceContext<T>({ traceparent, tracestate }: TraceContext, work: () => T): T {
  const otel = openTelemetry();
  if (!otel) return work();
  const parts = traceparent === undefined ? null : TRACEPARENT.exec(traceparent);
  if (!parts) return otel.context.active() === otel.ROOT_CONTEXT ? work() : otel.context.with(otel.ROOT_CONTEXT, work);
  const parent = otel.trace.setSpanContext(otel.ROOT_CONTEXT, {
    traceId: parts[1]!,
    spanId: parts[2]!,
    traceFlags: parseInt(parts[3]!, 16),
    traceState: tracestate === undefined ? undefined : otel.createTraceState(tracestate),
    isRemote: true,
  });
  return otel.context.with(parent, work);
}
