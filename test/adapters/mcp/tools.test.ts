import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { createMcpHandler, InMemoryTransport, McpServer } from '@modelcontextprotocol/server';
import { expect } from 'chai';
import { Exclude, Expose } from 'class-transformer';
import { IsInt, IsString, Min } from 'class-validator';
import {
  AllowAnonymous,
  authorization,
  Authorize,
  Command,
  ConfigurationError,
  Describe,
  DomainEvent,
  fieldsOf,
  Groups,
  Named,
  NotFoundError,
  Query,
  UnauthenticatedError,
  validation,
} from 'cqs-pipeline';
import { mcpTools } from 'cqs-pipeline/mcp';
import { z } from 'zod';
import { busOf, gate, handlerOf, operation, problemsOf, rejectionOf, warningsOf } from '../../support/buses';

@Named('stock.add')
@Describe('Adds to the stock.')
@Groups('agents')
class Restock extends Command {
  @IsInt() @Min(1) quantity: number;
  @IsString({ groups: ['staff'] }) note: string;
}

class FindItem extends fieldsOf(z.object({ id: z.int() })).onto(Query) {}

class Item {
  id = 1;
  @Exclude() secret = 'hunter2';
  @Expose({ groups: ['buyers'] }) cost = 5;
}

const clerk = { id: 'clerk', permissions: ['stock'] };
const open = (name, handle) => operation(name, handle, { marks: [AllowAnonymous()] });
const newServer = () => new McpServer({ name: 'test', version: '1' });

describe('mcpTools', () => {
  const callers = [];
  const [started, aborted] = [gate(), gate()];
  const Fail = open('Fail', () => Promise.reject(new Error('password=hunter2')));
  const Cycle = open('Cycle', (message) => Object.assign(message, { message }));
  const Wait = open('Wait', (_message, { signal }) => {
    signal.addEventListener('abort', aborted.open);
    started.open();
    return aborted.opened.then(() => signal.throwIfAborted());
  });
  const Stocked = operation('Stocked', undefined, { base: DomainEvent });
  const bus = busOf(
    [
      handlerOf(Restock, (_message, { principal }) => void callers.push(principal.id), [Authorize('stock')]),
      handlerOf(FindItem, ({ id }) => (id === 1 ? new Item() : Promise.reject(new NotFoundError('No such item.'))), [
        AllowAnonymous(),
      ]),
      ...[Fail, Cycle, Wait, Stocked],
    ],
    [authorization(), validation()],
  );

  const clients = [];
  afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));

  async function connect(messages, options?, transport?) {
    const client = new Client({ name: 'test', version: '1' });
    const [near, far] = InMemoryTransport.createLinkedPair();
    if (!transport) await mcpTools(bus, messages, options).mount(newServer()).connect(far);
    await client.connect(transport ?? near);
    clients.push(client);
    const call = (name, input?, own?): Promise<any> => client.callTool({ name, arguments: input }, own);
    const refusal = async (name, input?) => {
      const { isError, content } = await call(name, input);
      expect(isError).to.be.true;
      return JSON.parse(content[0].text);
    };
    return { client, call, refusal };
  }

  it('lists the chosen messages, as the bus reads them', async () => {
    const { client, call } = await connect([Restock, [FindItem, { name: 'find' }]]);
    const [restock, find, ...others] = (await client.listTools()).tools;
    expect(restock).to.deep.include({
      name: 'stock_add',
      description: 'Adds to the stock.',
      annotations: { readOnlyHint: false },
    });
    expect(restock.inputSchema.properties).to.deep.equal({ quantity: { type: 'integer', minimum: 1 } });
    expect(find).to.deep.include({ name: 'find', annotations: { readOnlyHint: true } });
    expect(find.inputSchema.required).to.deep.equal(['id']);
    expect(others).to.be.empty;
    expect((await rejectionOf(call('Fail'))).message).to.contain('not found');
  });

  it('runs a command as its caller, and gives issues to act on', async () => {
    const { call, refusal } = await connect([Restock], { authenticate: async () => clerk });
    expect((await call('stock_add', { quantity: 1 })).content[0].text).to.equal('Done.');
    expect(callers.splice(0)).to.deep.equal(['clerk']);
    const { code, issues } = await refusal('stock_add', { quantity: 0 });
    expect(code).to.equal('invalid_input');
    expect(issues[0]).to.deep.include({ path: ['quantity'], rule: 'min', message: 'quantity must not be less than 1' });
  });

  it('authorizes before it reads input', async () => {
    const expired = () => Promise.reject(new UnauthenticatedError('The token has expired.'));
    for (const [authenticate, code] of [
      [undefined, 'unauthenticated'],
      [expired, 'unauthenticated'],
      [() => ({ id: 'guest' }), 'forbidden'],
    ]) {
      const { refusal } = await connect([Restock], { authenticate });
      expect(await refusal('stock_add', { quantity: 'x' }))
        .to.include({ code })
        .and.not.have.property('issues');
    }
    expect(callers).to.be.empty;
  });

  it('shows of a result what a response would', async () => {
    const { call, refusal } = await connect([FindItem, [FindItem, { name: 'buy', groups: ['buyers'] }]]);
    expect(await call('FindItem', { id: 1 })).to.deep.include({
      content: [{ type: 'text', text: '{"id":1}' }],
      structuredContent: { id: 1 },
    });
    expect((await call('buy', { id: 1 })).structuredContent).to.deep.equal({ id: 1, cost: 5 });
    expect(await refusal('FindItem', { id: 2 })).to.include({ code: 'not_found', detail: 'No such item.' });
  });

  it('leaks nothing of a fault, and reports it', async () => {
    const heard = [];
    const onError = (error, { correlationId }) => heard.push([correlationId, error.cause]);
    const broken = () => Promise.reject(new Error('password=hunter2'));
    for (const [Message, authenticate] of [[Fail], [Cycle], [Wait, broken]]) {
      const { refusal } = await connect([Message], { onError, authenticate });
      const problem = await refusal(Message.name);
      expect(problem).to.have.keys('title', 'status', 'code', 'correlationId');
      expect(heard.pop()[0]).to.equal(problem.correlationId);
    }
    const { refusal } = await connect([Fail]);
    expect(await warningsOf(() => refusal('Fail'))).to.have.length(1);
  });

  it('aborts the handler of a call that is cancelled, which is no fault', async () => {
    const heard = [];
    const { call } = await connect([Wait], { onError: (error) => heard.push(error) });
    const cancel = new AbortController();
    const outcome = rejectionOf(call('Wait', {}, { signal: cancel.signal }));
    await started.opened;
    cancel.abort();
    await Promise.all([outcome, aborted.opened]);
    await new Promise(setImmediate);
    expect(heard).to.be.empty;
  });

  it('knows the caller of each request over HTTP', async () => {
    const authenticate = ({ http }) =>
      http?.authInfo && { id: http.authInfo.clientId, permissions: http.authInfo.scopes };
    const tools = mcpTools(bus, [Restock], { authenticate });
    const handler = createMcpHandler(() => tools.mount(newServer()));
    for (const clientId of ['one', 'two']) {
      const authInfo = { token: 'token', clientId, scopes: ['stock'] };
      const fetch = (url, init) => handler.fetch(new Request(url, init), { authInfo });
      const { call } = await connect(
        [],
        {},
        new StreamableHTTPClientTransport(new URL('http://localhost/mcp'), { fetch }),
      );
      await call('stock_add', { quantity: 1 });
    }
    expect(callers.splice(0)).to.deep.equal(['one', 'two']);
  });

  it('names every problem at start-up', () => {
    class Unhandled extends Command {}
    const list: any = [Unhandled, Stocked, undefined, Fail, Fail, [Wait, { name: 'a.b' }], [Cycle, { group: [] }]];
    expect(problemsOf(() => mcpTools(bus, list, { auth: 1 } as any))).to.deep.equal([
      'mcpTools has no option "auth". Its options are: authenticate, onError.',
      ...['Unhandled', 'Stocked', 'undefined'].map(
        (name) => `mcpTools lists ${name}, which is no command or query of this bus. Add its handler to "handlers".`,
      ),
      `The tool name "a.b" must be 1 to 64 letters, digits, "_" and "-". Write [Wait, { name: 'another_name' }].`,
      'The tool Cycle has no option "group". Its options are: name, groups.',
      `Two tools are named "Fail". Write [Fail, { name: 'another_name' }].`,
    ]);
    expect(problemsOf(() => mcpTools(bus, []))[0]).to.contain('needs a list');
    expect(() => mcpTools(bus, [Fail]).mount({} as any)).to.throw(ConfigurationError, 'needs an McpServer');
  });
});
