import { expect } from 'chai';
import { Command, Handles, createBus, fieldsOf, validation } from 'cqs-pipeline';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { openApiOf } from 'cqs-pipeline/openapi';
import { Hono } from 'hono';
import * as v from 'valibot';
import { z } from 'zod';
import { requireValid } from '../adapters/openapi/valid-document';
import { formOf, post, textFile } from './booking';
import { frameworks, listen } from './frameworks';

class Search extends fieldsOf(
  z.strictObject({
    id: z.number().optional(),
    archived: z.boolean().nullish(),
    rooms: z.array(z.number()).optional(),
    nights: z.record(z.string(), z.number()).optional(),
    scan: z.file().optional(),
  }),
).onto(Command) {}
class Rename extends fieldsOf(v.object({ id: v.string() })).onto(Command) {}
class Unruled extends Command {
  declare id: string;
}

@Handles(Search)
@Handles(Rename)
@Handles(Unruled)
class Echo {
  handle(message) {
    return { ...message, scan: message.scan?.name };
  }
}

describe('routes for messages without property rules', () => {
  const bus = createBus({ handlers: [Echo], decorators: [validation()] });

  for (const [framework, serverFor] of Object.entries(frameworks)) {
    it(`read a query and a form by a Standard Schema, on ${framework}`, async () => {
      const client = await listen(await serverFor(bus, { unknownQuery: 'ignore' }, [['/', Search]]));
      try {
        const url = `${client.url}/?archived&rooms[50]=4&nights[30]=2&utm_source=mail`;
        const { body } = await post(url, formOf(['scan', textFile('one')]));
        expect(body).to.eql({ archived: true, rooms: [4], nights: { 30: 2 }, scan: 'a.txt' });
      } finally {
        await client.close();
      }
    });
  }

  it('refuse a path parameter only where the message is known to lack it', async () => {
    const mount = (routes, onBus = bus) => fetchRoutes(onBus).mount(new Hono(), routes);
    expect(() => mount({ 'POST /:key': Search })).to.throw(':key, which Search lacks');
    expect(() => mount({ 'POST /:id': Unruled })).to.throw(':id, which Unruled lacks');
    mount({ 'POST /:id': Unruled }, createBus({ handlers: [Echo], decorators: [validation({ unknown: 'keep' })] }));

    const routes = { 'POST /a/:id': Search, 'DELETE /a/:id': Search, 'POST /b/:id': Rename };
    const document = openApiOf(bus, { info: { title: 'A', version: '1' }, routes });
    await requireValid(document);
    expect(document.paths['/a/{id}'].post.requestBody.content).to.have.keys('multipart/form-data');
  });
});
