import { performance } from 'node:perf_hooks';
import type * as Api from '@opentelemetry/api';
import { settle } from '../../async';
import { SUCCESS, outcomeOfError, type CallOutcome } from '../../decorators';
import { UnexpectedError } from '../../errors';
import { optionProblems } from '../../options';
import { ContextKey, neverWaiting, type Context, type HandlerDecorator, type Next, type Wiring } from '../../pipeline';
import { loadPeer, peerTooOld } from '../load-peer';

const otel = loadPeer<typeof Api>('cqs-pipeline/opentelemetry', '@opentelemetry/api', () =>
  require('@opentelemetry/api'),
);
// The package does not export its manifest, so only what it lacks shows its age.
if (!otel.metrics) throw peerTooOld('cqs-pipeline/opentelemetry', '@opentelemetry/api');

/** Options of `tracing()`. */
export interface TracingOptions {
  /** Default: from the global provider, which may be registered after the bus is made. */
  readonly tracer?: Api.Tracer;
  /** Default: likewise from the global provider. */
  readonly meter?: Api.Meter;
}

const SCOPE = 'cqs-pipeline';
const DURATION: Api.MetricOptions = {
  unit: 's',
  description: 'How long a call took, with all its attempts.',
  // The SDK's default buckets are meant for milliseconds.
  advice: { explicitBucketBoundaries: [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10] },
};

const spanKey = new ContextKey<Api.Span>('span');

/** Gives each call a span, with an event per retry, and records its time in the histogram `cqs.operation.duration`. */
export function tracing(options: TracingOptions = {}): HandlerDecorator {
  const tracer = options?.tracer ?? otel.trace.getTracer(SCOPE);
  const durations = histogramOf(options?.meter);
  return {
    name: 'tracing',
    stage: 'observe',
    verify: () =>
      optionProblems('tracing()', options, {
        tracer: ['a Tracer', (value) => typeof (value as Api.Tracer | null)?.startSpan === 'function'],
        meter: ['a Meter', (value) => typeof (value as Api.Meter | null)?.createHistogram === 'function'],
      }),
    layers: [{ stage: 'transaction', outside: ['transaction', 'idempotency'], wrap: noteRetries }],
    wrap(next, { name, kind, handlerClass }) {
      const identity = { 'cqs.operation': name, 'cqs.kind': kind, 'cqs.handler': handlerClass.name };
      return neverWaiting(function tracing(message, context) {
        const labels = context.checkOnly ? { ...identity, 'cqs.check_only': true } : identity;
        const parent = parentOf(context);
        const span = tracer.startSpan(
          name,
          { attributes: { ...labels, 'cqs.correlation_id': context.correlationId } },
          parent,
        );
        const active = otel.trace.setSpan(parent, span);
        const start = performance.now();
        const end = (outcome: CallOutcome): void => {
          const attributes = attributesOf(outcome);
          durations().record((performance.now() - start) / 1000, { ...labels, ...attributes }, active);
          endSpan(span.setAttributes(attributes), outcome);
        };
        return settle(
          () => otel.context.with(active, next, undefined, message, context.withValue(spanKey, span)),
          (result) => {
            end(SUCCESS);
            return result;
          },
          (error) => {
            end(outcomeOfError(error, context));
            throw error;
          },
        );
      });
    },
  };
}

/** The active span may be one that the handler opened. An event comes later, when its publisher's is no longer active. */
function parentOf(context: Context): Api.Context {
  const active = otel.context.active();
  const enclosing = context.get(spanKey);
  if (!enclosing || (context.operation.kind !== 'event' && otel.trace.getSpan(active))) return active;
  return otel.trace.setSpan(active, enclosing);
}

function noteRetries(next: Next, operation: Wiring): Next {
  operation.explain('notes retries');
  return function traceAttempt(message, context) {
    if (context.attempt > 1) context.get(spanKey)!.addEvent('retry', { 'cqs.attempt': context.attempt });
    return next(message, context);
  };
}

/** OpenTelemetry's conventions want the same `error.type` on a span and its duration, and none without a fault. */
function attributesOf({ code, kind }: CallOutcome): Api.Attributes {
  return kind === 'fault' ? { 'cqs.outcome': code, 'error.type': code } : { 'cqs.outcome': code };
}

function endSpan(span: Api.Span, { kind, error }: CallOutcome): void {
  if (kind === 'fault') {
    const origin = error instanceof UnexpectedError && error.cause instanceof Error ? error.cause : error;
    if (origin instanceof Error) span.recordException(origin);
    span.setStatus({ code: otel.SpanStatusCode.ERROR });
  }
  span.end();
}

/** A global tracer follows a provider that is registered later, but a global meter stays idle: so it is asked anew. */
function histogramOf(meter: Api.Meter | undefined): () => Api.Histogram {
  let source: unknown;
  let histogram: Api.Histogram;
  return () => {
    const current = meter ?? otel.metrics.getMeterProvider();
    if (current !== source) {
      source = current;
      histogram = (meter ?? otel.metrics.getMeter(SCOPE)).createHistogram('cqs.operation.duration', DURATION);
    }
    return histogram;
  };
}
