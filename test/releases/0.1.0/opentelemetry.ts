import assert from 'node:assert/strict';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { Handles, Query, createBus } from 'cqs-pipeline';
import { tracing, type TracingOptions } from 'cqs-pipeline/opentelemetry';

class Ping extends Query<string> {}

@Handles(Ping)
class PingHandler {
  handle = (): string => 'pong';
}

class Reader extends MetricReader {
  protected async onShutdown(): Promise<void> {}
  protected async onForceFlush(): Promise<void> {}
}

export async function traces(): Promise<void> {
  const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
  const options: TracingOptions = {
    tracer: new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('release'),
    meter: new MeterProvider({ readers: [reader] }).getMeter('release'),
  };
  await createBus({ handlers: [PingHandler], decorators: [tracing(options)] }).send(Ping, {}, { correlationId: 'c-1' });

  const { name, attributes } = exporter.getFinishedSpans()[0]!;
  const recorded = ['operation', 'kind', 'handler', 'outcome', 'correlation_id'].map((key) => attributes[`cqs.${key}`]);
  assert.deepEqual([name, ...recorded], ['Ping', 'Ping', 'query', 'PingHandler', 'ok', 'c-1']);
  const { metrics } = (await reader.collect()).resourceMetrics.scopeMetrics[0]!;
  assert.ok(metrics.some(({ descriptor }) => descriptor.name === 'cqs.operation.duration'));
}
