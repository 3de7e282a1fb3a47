import { context, propagation, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect } from 'chai';
import { tracing } from 'cqs-pipeline/opentelemetry';
import { Placed, command, describeWithRig, listener } from './rig';

describeWithRig('a trace through a durable listener', (rig) => {
  const exporter = new InMemorySpanExporter();
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  before(() => provider.register());
  after(() => [trace, context, propagation].forEach((api) => api.disable()));

  it("makes the listener's span a child of its publisher's", async () => {
    const Place = command('place', (_, { publish }) => publish(new Placed()));
    const app = await rig([Place, listener('mail', () => {})], {
      decorators: [tracing({ tracer: provider.getTracer('test') })],
    });
    await app.bus.send(Place);
    const worker = await app.work();
    await app.drained();
    await worker.close();
    const [publisher, heard, ...others] = exporter.getFinishedSpans();
    const { traceId, spanId } = publisher.spanContext();
    expect(heard.parentSpanContext).to.include({ traceId, spanId });
    expect(others).to.eql([]);
  });
});
