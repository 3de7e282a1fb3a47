import { execFileSync } from 'node:child_process';
import { SpanStatusCode, context, metrics, propagation, trace } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect } from 'chai';
import * as cqs from 'cqs-pipeline';
import { tracing } from 'cqs-pipeline/opentelemetry';
import { busOf, handlerOf, operation, problemsOf } from '../support/buses';

class OnDemandReader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

describe('tracing()', () => {
  let exporter, tracers, reader, meters;
  beforeEach(() => {
    exporter = new InMemorySpanExporter();
    tracers = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    reader = new OnDemandReader();
    meters = new MeterProvider({ readers: [reader] });
  });
  afterEach(() => [trace, context, propagation, metrics].forEach((api) => api.disable()));

  const parents = () => {
    const spans = exporter.getFinishedSpans();
    const nameOf = (id) => spans.find((span) => span.spanContext().spanId === id)?.name;
    return Object.fromEntries(spans.map((span) => [span.name, nameOf(span.parentSpanContext?.spanId)]));
  };
  const within = (name, work) =>
    trace.getTracer('app').startActiveSpan(name, (span) => work().finally(() => span.end()));
  class Saved extends cqs.DomainEvent {}
  const Listener = handlerOf(Saved, () => {});
  const Inner = operation('Inner');
  const Outer = operation('Outer', async (_, { send, publish }) => {
    await publish(new Saved());
    await within('step', () => send(Inner));
  });

  it('parents spans on the active one, with an SDK that is registered after the bus is made', async () => {
    const bus = busOf([Outer, Inner, Listener], [tracing()]);
    tracers.register();
    await within('request', () => bus.send(Outer));
    expect(parents()).to.eql({ request: undefined, Outer: 'request', step: 'Outer', Inner: 'step', Saved: 'Outer' });
  });

  it('parents nested work with no context manager too', async () => {
    await busOf([Outer, Inner, Listener], [tracing({ tracer: tracers.getTracer('own') })]).send(Outer);
    expect(parents()).to.eql({ Outer: undefined, Inner: 'Outer', Saved: 'Outer' });
  });

  it('adds an event per retry, and marks faults but not refusals as errors', async () => {
    const Breaks = operation('Breaks', (_, { attempt }) =>
      Promise.reject(attempt < 3 ? new cqs.TransientError() : new Error('disk full')),
    );
    const Refuses = operation('Refuses', () => Promise.reject(new cqs.ConflictError()));
    const bus = busOf(
      [Breaks, Refuses],
      [cqs.retry({ delayMs: 0 }), cqs.exceptionHandling(), tracing({ tracer: tracers.getTracer('own') })],
    );
    await bus.trySend(Breaks, {}, { correlationId: 'c' });
    await bus.trySend(Refuses);
    const [fault, refusal] = exporter.getFinishedSpans();
    expect(
      fault.events.map(
        ({ name, attributes }) => `${name} ${attributes['cqs.attempt'] ?? attributes['exception.message']}`,
      ),
    ).to.eql(['retry 2', 'retry 3', 'exception disk full']);
    expect(fault.attributes).to.include({
      'cqs.kind': 'command',
      'cqs.correlation_id': 'c',
      'error.type': 'unexpected',
    });
    expect([fault.status.code, refusal.status.code, refusal.attributes['cqs.outcome']]).to.eql([
      SpanStatusCode.ERROR,
      SpanStatusCode.UNSET,
      'conflict',
    ]);
  });

  it('records durations in seconds, by a given meter or one that is registered late', async () => {
    const [global, own] = [
      busOf([Inner], [tracing()]),
      busOf([Inner], [tracing({ meter: meters.getMeter('cqs-pipeline') })]),
    ];
    await global.send(Inner);
    metrics.setGlobalMeterProvider(meters);
    await Promise.all([global.send(Inner), own.send(Inner), own.check(Inner)]);
    const [{ descriptor, dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
    expect(descriptor).to.include({ name: 'cqs.operation.duration', unit: 's' });
    const labels = {
      'cqs.operation': 'Inner',
      'cqs.kind': 'command',
      'cqs.handler': 'InnerHandler',
      'cqs.outcome': 'ok',
    };
    expect(dataPoints.map(({ attributes, value }) => [attributes, value.count])).to.eql([
      [labels, 2],
      [{ ...labels, 'cqs.check_only': true }, 1],
    ]);
  });

  it("gives the duration of a fault its span's error.type, and that of a refusal none", async () => {
    const Fails = operation('Fails', ({ error }) => Promise.reject(error));
    const bus = busOf([Fails], [tracing({ meter: meters.getMeter('own') })]);
    for (const error of [new cqs.TransientError(), new cqs.ConflictError()]) await bus.trySend(Fails, { error });
    const [{ dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
    expect(dataPoints.map(({ attributes }) => attributes['error.type'])).to.eql(['transient', undefined]);
  });

  it('names the version needed, on an API from before metrics', () => {
    const script = `require('reflect-metadata');
      const { trace, context } = require('@opentelemetry/api');
      require.cache[require.resolve('@opentelemetry/api')].exports = { trace, context };
      try { require('cqs-pipeline/opentelemetry'); } catch (error) { console.log(String(error)); }`;
    expect(String(execFileSync(process.execPath, ['-e', script], { cwd: __dirname }))).to.match(
      /^ConfigurationError: cqs-pipeline\/opentelemetry needs @opentelemetry\/api 1.7.0 or later/,
    );
  });

  it('refuses a provider in place of a tracer or a meter', () => {
    expect(problemsOf(() => busOf([], [tracing({ tracer: tracers, meter: meters })]))).to.have.length(2);
  });
});
