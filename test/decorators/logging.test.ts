import { Writable } from 'node:stream';
import { expect } from 'chai';
import { Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { pino } from 'pino';
import winston from 'winston';
import { busOf, handlerOf, operation, warningsOf } from '../support/buses';

describe('logging()', () => {
  class Account {
    @cqs.Sensitive() @IsString() password: string;
  }
  class Base extends cqs.Command {
    @IsString() name: string;
    @IsOptional() @ValidateNested() @Type(() => Account) account?: Account;
  }
  let output, behaviour;
  beforeEach(() => ([output, behaviour] = ['', () => 'done']));
  const logger = pino({ base: undefined, timestamp: false }, { write: (text) => (output += text) });
  const lines = () =>
    output
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
  const Save = operation('Save', (_, context) => behaviour(context), { base: Base });
  const busWith = (options = {}, more = []) =>
    busOf(
      [Save, ...more],
      [cqs.retry({ delayMs: 0 }), cqs.validation(), cqs.exceptionHandling(), cqs.logging({ logger, ...options })],
    );

  it('writes one line per call, with its attempts, and no input', async () => {
    behaviour = ({ attempt }) => (attempt === 1 ? Promise.reject(new cqs.TransientError()) : 'done');
    expect(await busWith().send(Save, { name: 'a' }, { correlationId: 'one\nline' })).to.equal('done');
    const [{ durationMs, ...line }, ...others] = lines();
    expect(line).to.eql({
      level: 30,
      operation: 'Save',
      kind: 'command',
      outcome: 'ok',
      attempts: 2,
      correlationId: 'one\nline',
      msg: 'Save ok',
    });
    expect([typeof durationMs, others]).to.eql(['number', []]);
  });

  it('tells refusals, faults, aborts and checks apart', async () => {
    const bus = busWith();
    await bus.trySend(Save, {});
    behaviour = () => Promise.reject(new Error('disk full'));
    await bus.trySend(Save, { name: 'a' });
    await bus
      .without('exceptionHandling')
      .send(Save, { name: 'a' })
      .catch(() => {});
    const controller = new AbortController();
    behaviour = ({ signal }) => (controller.abort(), signal.throwIfAborted());
    await bus.send(Save, { name: 'a' }, { signal: controller.signal }).catch(() => {});
    await bus.check(Save, { name: 'a' });
    expect(
      lines().map(({ level, outcome, attempts, err, checkOnly }) => [
        level,
        outcome,
        attempts,
        err?.message.includes('disk full'),
        checkOnly,
      ]),
    ).to.eql([
      [40, 'invalid_input', 0, undefined, undefined],
      [50, 'unexpected', 1, true, undefined],
      [50, 'unexpected', 1, true, undefined],
      [30, 'aborted', 1, undefined, undefined],
      [30, 'ok', 0, undefined, true],
    ]);
  });

  it('logs valid input on request, and never what is sensitive', async () => {
    const bus = busWith({ input: true });
    await bus.send(Save, { name: 'a', account: { password: 'hunter2' } });
    await bus.trySend(Save, { name: 1, account: { password: 'hunter2' } });
    expect(lines().map(({ input }) => input?.name)).to.eql(['a', undefined]);
    expect(output).not.to.include('hunter2');
  });

  it('gives a listener a line of its own, under the same correlation id', async () => {
    class Saved extends cqs.DomainEvent {}
    behaviour = ({ publish }) => publish(new Saved());
    await busWith({}, [handlerOf(Saved, () => {})]).send(Save, { name: 'a' });
    const [command, event] = lines();
    expect(event).to.include({
      operation: 'Saved',
      handler: 'Listener',
      attempts: 1,
      correlationId: command.correlationId,
    });
  });

  it('writes the same fields to winston, its children and its default logger, with the stack and cause of a fault', async () => {
    const stream = new Writable({ write: (chunk, _, done) => ((output += chunk), done()) });
    const transport = new winston.transports.Stream({ stream });
    const own = winston.createLogger({ transports: [transport] });
    behaviour = () => Promise.reject(new Error('disk full'));
    winston.add(transport);
    try {
      for (const logger of [own, own.child({ app: 'shop' }), winston]) {
        await busWith({ logger }).trySend(Save, { name: 'a' });
        await new Promise(setImmediate);
        const { err, ...line } = lines().at(-1);
        expect(line).to.include({ level: 'error', message: 'Save unexpected', operation: 'Save', attempts: 1 });
        expect([err.type, err.cause.message]).to.eql(['UnexpectedError', 'disk full']);
        expect(err.cause.stack).to.contain('logging.test');
        output = '';
      }
    } finally {
      winston.remove(transport);
    }
  });

  it('does not fail a call when the logger fails', async () => {
    const broken = pino({}, { write: () => expect.fail('closed') });
    const warnings = await warningsOf(async () =>
      expect(await busWith({ logger: broken }).send(Save, { name: 'a' })).to.equal('done'),
    );
    expect(warnings).to.have.length(1);
  });

  it('leaves no rejection unhandled when the logger is async', async () => {
    const fail = () => Promise.reject(new Error('offline'));
    const bus = busWith({ logger: { info: fail, warn: fail, error: fail } });
    const warnings = await warningsOf(() => bus.send(Save, { name: 'a' }));
    expect(warnings.map(({ message }) => message)).to.eql(['The logger of logging() failed.']);
  });
});
