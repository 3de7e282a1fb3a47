import { ROOT_CONTEXT, context, createTraceState, propagation, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect } from 'chai';
import { tracing } from 'cqs-pipeline/opentelemetry';
import { describeWithRedis } from '../../support/servers';
import { open, rigOn, usual } from './rig';

describeWithRedis('a trace through the queue', (server) => {
  const rig = rigOn(server);
  const exporter = new InMemorySpanExporter();
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const tracer = provider.getTracer('test');
  const Ping = open('ping');
  const traced = () => rig([Ping], { decorators: [tracing({ tracer }), ...usual()] });
  const runs = () => exporter.getFinishedSpans().filter(({ attributes }) => !attributes['cqs.check_only']);

  before(() => provider.register());
  afterEach(() => exporter.reset());
  after(() => [trace, context, propagation].forEach((api) => api.disable()));

  it("makes the worker's span a child of the one that was active at the enqueue", async () => {
    const { queue, work, dataOf } = traced();
    work();
    const traceId = '0123456789abcdef0123456789abcdef';
    const caller = { traceId, spanId: '0123456789abcdef', traceFlags: 1, traceState: createTraceState('vendor=a') };
    const request = tracer.startSpan('request', {}, trace.setSpanContext(ROOT_CONTEXT, caller));
    const job = await context.with(trace.setSpan(ROOT_CONTEXT, request), () => queue.enqueue(Ping));
    await job.result();

    const { spanId } = request.spanContext();
    expect(await dataOf(job)).to.include({ traceparent: `00-${traceId}-${spanId}-01`, tracestate: 'vendor=a' });
    expect(runs()).to.have.length(1);
    expect(runs()[0].parentSpanContext).to.include({ traceId, spanId, isRemote: true });
    expect(runs()[0].spanContext().traceState!.get('vendor')).to.equal('a');
  });

  it('keeps the decision not to sample', async () => {
    const { queue, work } = traced();
    work();
    const unsampled = trace.setSpanContext(ROOT_CONTEXT, {
      traceId: 'a'.repeat(32),
      spanId: 'b'.repeat(16),
      traceFlags: 0,
    });
    await (await context.with(unsampled, () => queue.enqueue(Ping))).result();
    expect(runs()).to.eql([]);
  });

  it('starts anew for a job with no parent or a spoilt one, whatever span the worker was started in', async () => {
    const { queue, work, dataOf } = traced();
    tracer.startActiveSpan('start-up', () => work());
    const job = await queue.enqueue(Ping);
    const spoilt = await queue.bullmq.add('ping', { ...(await dataOf(job)), traceparent: '00-x' });
    await Promise.all([job.result(), queue.job(spoilt.id!).result()]);
    expect(runs().map(({ parentSpanContext }) => parentSpanContext)).to.eql([undefined, undefined]);
  });
});
