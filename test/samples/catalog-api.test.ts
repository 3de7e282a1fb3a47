import { createServer } from 'node:http';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import { createApp } from '../../samples/catalog/app';
import { createCatalog } from '../../samples/catalog/catalog';
import { openDatabase } from '../../samples/catalog/storage/database';
import { requireValid, testOf } from '../adapters/openapi/valid-document';
import { listen } from '../http/frameworks';
import { launchBrowser } from '../support/browser';
import { typeCheck } from '../support/type-check';

const CLIENT = `import createClient from 'openapi-fetch';
import type { paths } from './api';

export async function saveAndFind(baseUrl: string): Promise<string | undefined> {
  const client = createClient<paths>({ baseUrl, headers: { authorization: 'Bearer demo' } });
  const saved = await client.POST('/components', { body: { name: '@scope/a', version: '1.0.0', author: { name: 'A' } } });
  const params = { path: { name: '@scope/a' } };
  const found = await client.GET('/components/{name}', { params });
  const deleted = await client.DELETE('/components/{name}', { params });
  const missing = await client.GET('/components/{name}', { params });
  const version: string | undefined = found.data?.releases[0]?.version;
  return [saved.data?.toUpperCase(), version, deleted.response.status, missing.error?.code].join(' ');
}`;

describe('the catalogue’s API', function () {
  this.timeout(180_000);
  let database, server, document;
  before(async () => {
    database = await openDatabase(undefined);
    server = await listen(createServer(createApp(createCatalog(database, { announce() {} }))));
    document = (await server.call('GET /openapi.json')).body;
  });
  after(async () => {
    await server.close();
    await database.close();
  });

  it('has a valid document, which describes what the server answers', async () => {
    await requireValid(document);
    await server.call(
      'POST /components',
      { name: 'b', version: '1.0.0', license: null },
      { authorization: 'Bearer b' },
    );
    const { schema } = document.paths['/components/{name}'].get.responses[200].content['application/json'];
    expect(testOf(document, schema)((await server.call('GET /components/b')).body)).to.equal(true);
    expect((await server.call('PUT /components/b')).headers.allow).to.equal('GET, HEAD, DELETE');
  });

  it('gives a generated client that compiles, refuses a wrong body and calls the server', async () => {
    const { default: generate, astToString } = await import('openapi-typescript');
    const errors = typeCheck(
      new Map([
        ['api.ts', astToString(await generate(document, { defaultNonNullable: false }))],
        ['client.ts', CLIENT],
        ['wrong-type.ts', CLIENT.replace("version: '1.0.0'", 'version: 1')],
        ['missing.ts', CLIENT.replace("version: '1.0.0', ", '')],
      ]),
    );
    expect([errors.get('api.ts'), errors.get('client.ts')]).to.eql([[], []]);
    expect(errors.get('wrong-type.ts')!.join()).to.include("Type 'number' is not assignable to type 'string'");
    expect(errors.get('missing.ts')!.join()).to.include("'version' is missing");

    const module: any = {};
    new Function('module', 'require', transformSync(CLIENT, { loader: 'ts', format: 'cjs' }).code)(module, require);
    expect(await module.exports.saveAndFind(server.url)).to.equal('@SCOPE/A@1.0.0 1.0.0 204 not_found');
  });

  it('has a page on which Chromium saves a component, with no request to another host', async function () {
    const browser = await launchBrowser(this);
    try {
      const page = await browser.newPage();
      const [origins, complaints] = [new Set(), [] as string[]];
      page.on('request', (request) => origins.add(new URL(request.url()).origin));
      // A request that the page's policy blocks shows here.
      page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
      await page.goto(server.url);
      await page.getByRole('button', { name: 'Authorize', exact: true }).click();
      await page.locator('.modal-ux input').fill('ada');
      await page.locator('.modal-ux button[type=submit]').click();
      await page.locator('.modal-ux .btn-done').click();
      await page.getByText('SaveComponent').first().click();
      await page.getByRole('button', { name: 'Execute' }).click();
      await page.locator('.live-responses-table').getByText('"left-pad@1.3.0"').waitFor();
      if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });

      expect((await server.call('GET /components/left-pad')).body).to.include({ owner: 'ada' });
      expect([[...origins], complaints]).to.eql([[server.url], []]);
    } finally {
      await browser.close();
    }
  });
});
