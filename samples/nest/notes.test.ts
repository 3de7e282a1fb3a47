import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { expect } from 'chai';
import { Sender } from 'cqs-pipeline';
import { AddNotes } from './add-notes';
import { AppModule } from './app-module';

describe('the notes of the Nest sample', function () {
  this.timeout(120_000);
  let app: INestApplication;
  let url: string;

  before(async () => {
    app = (await Test.createTestingModule({ imports: [AppModule] }).compile()).createNestApplication();
    await app.listen(0, '127.0.0.1');
    url = `${await app.getUrl()}/notes`;
  });
  after(() => app.close());

  async function add(titles: unknown, user = ''): Promise<number> {
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${user}` };
    return (await fetch(url, { method: 'POST', headers, body: JSON.stringify({ titles }) })).status;
  }

  it('adds a note as the caller, and finds it', async () => {
    expect(await add(['milk'], 'ada')).to.equal(201);
    expect(await (await fetch(`${url}/milk`)).json()).to.deep.equal({ title: 'milk', author: 'ada' });
  });

  it('refuses a stranger, a guest and bad input', async () => {
    expect([await add(['a']), await add(['a'], 'guest'), await add([''], 'ada')]).to.deep.equal([401, 403, 400]);
  });

  it('adds none of the notes if one is there already', async () => {
    expect(await add(['tea', 'tea'], 'ada')).to.equal(409);
    expect((await fetch(`${url}/tea`)).status).to.equal(404);
  });

  it('can be sent to with no request', async () => {
    const principal = { id: 'cron', permissions: ['notes:write'] };
    await app.get(Sender).send(AddNotes, { titles: ['nightly'] }, { principal });
    expect(await (await fetch(`${url}/nightly`)).json()).to.include({ author: 'cron' });
  });
});
