import { expect } from 'chai';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsArray, IsIn, IsInstance, IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import { AllowAnonymous, Authorize, Command, Describe, Groups, Handles, Idempotent, Query } from 'cqs-pipeline';
import { Returns, Rules, authorization, createBus, idempotency, retry, timeout, validation } from 'cqs-pipeline';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { openApiOf } from 'cqs-pipeline/openapi';
import { Hono } from 'hono';
import { requireValid, testOf } from './valid-document';

class Range {
  @IsInt() from!: number;
}

class Note {
  @IsInt() id = 1;
  @IsString() @Expose({ name: 'body' }) text = 'Hello';
  @IsString() @Exclude() secret = 'secret';
  @IsInt() @Expose({ groups: ['staff'] }) risk = 2;
}

@Returns(IsArray(), Note)
class ListNotes extends Query<Note[]> {
  @Describe('From 1.') @IsInt() @Min(1) page: number = 1;
  @IsOptional() @IsIn(['new', 'old']) order?: string;
  @IsString({ each: true }) tags!: string[];
  @IsOptional() @ValidateNested() @Type(() => Range) year?: Range;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Range) ranges?: Range[];
}

@Returns(IsOptional(), Note)
class FindNote extends Query<Note | undefined> {
  @IsInt() id!: number;
}

@Describe({ description: 'Changes a note.', deprecated: true })
class EditNote extends Command {
  @IsInt() id!: number;
  @IsString() text!: string;
  @IsOptional() @ValidateNested() @Type(() => Range) year?: Range;
  @IsString({ groups: ['import'] }) source!: string;
}

class Attach extends Command {
  @IsInt() id!: number;
  @IsInstance(File) scan!: File;
}

@Returns(IsInstance(File))
class Export extends Query<File> {}

class IsOpen {
  check() {}
}

function handlerOf(Message, result, ...marks) {
  class Handler {
    handle() {
      return result;
    }
  }
  for (const mark of [Handles(Message), ...marks]) mark(Handler);
  return Handler;
}

const handlers = [
  handlerOf(ListNotes, [new Note()], AllowAnonymous()),
  handlerOf(FindNote, new Note(), Authorize()),
  handlerOf(EditNote, undefined, Authorize('notes:write'), Idempotent(), Rules(IsOpen), Groups('edit')),
  handlerOf(Attach, undefined, AllowAnonymous()),
  handlerOf(Export, undefined, AllowAnonymous()),
];
const decorators = [authorization(), validation(), idempotency()];
const bus = createBus({ handlers, decorators });
const info = { title: 'Notes', version: '1' };
const routes = {
  'GET /notes': ListNotes,
  'GET /notes/:id': FindNote,
  'GET /staff/notes/:id': [FindNote, { groups: ['staff'] }],
  'PUT /notes/:id': [EditNote, { status: 204 }],
  'POST /notes/:id/scan': Attach,
  'POST /notes/:id/view': FindNote,
  'POST /edits': [EditNote, { status: 201 }],
  'GET /export': Export,
};

describe('openApiOf', () => {
  const document: any = openApiOf(bus, { info, routes, servers: [{ url: '/api' }] });
  const { paths } = document;
  const alone = (entry, options = {}, ofBus = bus): any =>
    openApiOf(ofBus, { info, routes: { 'POST /a/:id': entry }, ...options }).paths['/a/{id}'].post;
  const statusesOf = ({ responses }) => Object.keys(responses).join(' ');

  it('gives a valid document, and the check can fail', async () => {
    await requireValid(document);
    for (const spoil of [
      (copy) => delete copy.paths['/notes/{id}'].get.parameters,
      (copy) => (copy.components.schemas.Range.properties.from.pattern = '('),
    ]) {
      const copy = structuredClone(document);
      spoil(copy);
      expect(await requireValid(copy).catch((error) => error)).to.be.an.instanceOf(Error);
    }
  });

  it('spreads a query over parameters, in which nothing is null', () => {
    const range = { $ref: '#/components/schemas/Range' };
    const [page, order, tags, year, ranges] = paths['/notes'].get.parameters;
    expect(page).to.deep.include({ name: 'page', in: 'query', required: false, description: 'From 1.' });
    expect(page.schema).to.eql({ type: 'integer', minimum: 1, default: 1 });
    expect(order.schema).to.eql({ type: 'string', enum: ['new', 'old'] });
    expect(tags).to.deep.include({ required: true, schema: { type: 'array', items: { type: 'string' } } });
    expect(year).to.deep.include({ style: 'deepObject', explode: true, schema: range });
    expect(ranges.content).to.eql({ 'application/json': { schema: { type: 'array', items: range } } });
    expect(document.components.schemas).not.to.have.property('ListNotes');
  });

  it('takes the path’s parameters out of the body, which has the rules of the operation’s groups', () => {
    const { parameters, requestBody } = paths['/notes/{id}'].put;
    expect(parameters[0]).to.eql({ name: 'id', in: 'path', required: true, schema: { type: 'integer' } });
    const { 'application/json': json, 'application/x-www-form-urlencoded': form } = requestBody.content;
    expect([Object.keys(json.schema.properties), json.schema.required]).to.eql([['text', 'year'], ['text']]);
    expect(form).to.eql({ schema: json.schema, encoding: { year: { style: 'deepObject', explode: true } } });
    expect(paths['/edits'].post.requestBody.content['application/json'].schema).to.have.keys('$ref');
    expect(paths['/notes/{id}/view'].post).not.to.have.property('requestBody');
    expect(alone(EditNote, { forms: false }).requestBody.content).to.have.keys('application/json');
  });

  it('asks for a multipart form where there is a file, and gives a file as bytes', () => {
    const { content } = paths['/notes/{id}/scan'].post.requestBody;
    expect(content).to.have.keys('multipart/form-data');
    expect(content['multipart/form-data'].schema.properties.scan).to.include({ type: 'string', format: 'binary' });
    expect(paths['/export'].get.responses[200].content).to.have.keys('*/*');
  });

  it('describes results and problems as the routes give them', async () => {
    const app = new Hono();
    fetchRoutes(bus, { authenticate: () => ({ id: 'a' }) }).mount(app, routes);
    for (const [url, path, status, wrong] of [
      ['/notes?tags=a&year[from]=1&ranges=[{"from":2}]', '/notes', 200, [{ id: 1, text: 'Hello' }]],
      ['/notes/1', '/notes/{id}', 200, { id: 1 }],
      ['/staff/notes/1', '/staff/notes/{id}', 200, { id: 1, body: 'Hello' }],
      ['/notes', '/notes', 400, {}],
    ] as const) {
      const response = await app.request(url);
      const type = response.headers.get('content-type')!.split(';')[0];
      const accepts = testOf(document, paths[path].get.responses[status].content[type].schema);
      expect([response.status, accepts(await response.json()), accepts(wrong)], url).to.eql([status, true, false]);
    }
    expect(JSON.stringify(document)).not.to.include('secret');
  });

  it('lists the statuses that each operation can give', () => {
    expect(statusesOf(paths['/notes'].get)).to.equal('200 400 500 default');
    expect(statusesOf(paths['/notes/{id}'].get)).to.equal('200 204 400 401 404 500 default');
    expect(statusesOf(paths['/notes/{id}'].put)).to.equal('204 400 401 403 404 409 413 415 422 500 default');
    const resilient = createBus({ handlers, decorators: [...decorators, retry(), timeout({ ms: 100 })] });
    expect(statusesOf(alone(FindNote, {}, resilient))).to.include('503 504');
  });

  it('names permissions, and Idempotency-Key only where it counts', () => {
    const { get, put } = paths['/notes/{id}'];
    expect([paths['/notes'].get.security, get.security]).to.eql([undefined, [{ bearer: [] }]]);
    expect(put).to.deep.include({ security: [{ bearer: ['notes:write'] }], deprecated: true });
    expect(put.description).to.equal('Changes a note.\n\nThe caller needs `notes:write`.');
    expect([get, put].map(({ parameters }) => parameters.map(({ name }) => name).join())).to.eql([
      'id',
      'id,Idempotency-Key',
    ]);
    const securitySchemes = { session: { type: 'apiKey', in: 'cookie', name: 'id' } };
    expect(alone(EditNote, { securitySchemes }).security).to.eql([{ session: ['notes:write'] }]);
  });

  it('gives each operation an id of its own', () => {
    expect([paths['/notes/{id}'].put.operationId, paths['/edits'].post.operationId]).to.eql(['editNote', 'editNote2']);
  });

  it('claims nothing that a route’s functions decide, and lets the route say it', () => {
    const shaping = { input: ({ body }) => body.note, respond: () => ({ redirect: '/' }) };
    const vague = alone([EditNote, shaping]);
    expect(vague.requestBody.content).to.eql({ 'application/json': { schema: {} } });
    expect(vague.responses).to.have.property('2XX');

    const parameters = [{ name: 'If-Match', in: 'header', schema: {} }];
    const openApi = { tags: ['Notes'], parameters, responses: { 303: { description: 'To the note.' } } };
    const exact = alone([EditNote, { ...shaping, openApi }]);
    expect([exact.tags, exact.parameters.length]).to.eql([['Notes'], 3]);
    expect(statusesOf(exact)).to.match(/^303 400/);
  });

  it('refuses bad options, and a table that it cannot describe', () => {
    expect(() => openApiOf(undefined, { routes })).to.throw(/has no bus[^]*needs a title and a version/);
    expect(() => alone(FindNote, { servers: ['/api'] })).to.throw("Give an array such as [{ url: '/api' }]");
    expect(() => openApiOf(bus, { info, routes: { 'GET /a': EditNote } })).to.throw('GET must change nothing');
    expect(() => openApiOf(bus, { info, routes: { 'GET /:id': FindNote, 'PUT /:text': EditNote } })).to.throw(
      '/:text and /:id are one path.',
    );
  });
});
