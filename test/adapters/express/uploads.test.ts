import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { expressRoutes } from 'cqs-pipeline/express';
import express from 'express';
import multer from 'multer';
import { Book, createHotel, formOf, post, textFile } from '../../http/booking';
import { listen } from '../../http/frameworks';
import { Update, createShop } from '../../http/shop';

describe('uploads through multer', () => {
  let app, client, book, faults;
  beforeEach(async () => {
    faults = [];
    book = expressRoutes(createHotel().bus, { onError: (error) => faults.push(error) });
    client = await listen(createServer((app = express())));
  });
  afterEach(() => client.close());
  const upload = async (path, ...pairs) => (await post(client.url + path, formOf(...pairs))).body;

  it('come from single, fields and array, in memory and on disk', async () => {
    const dest = mkdtempSync(join(tmpdir(), 'uploads-'));
    try {
      app.post('/single', multer({ dest }).single('scan'), book(Book));
      app.post('/fields', multer({ defParamCharset: 'utf8' }).fields([{ name: 'scan' }]), book(Book));
      app.post('/array', multer().array('photos'), book(Book)).use(book.errors);
      const file = textFile('one', 'é.txt');
      for (const path of ['/single', '/fields']) {
        expect(await upload(path, ['scan', file])).to.eql({ scan: 'é.txt text/plain one' });
      }
      expect(await upload('/array', ['photos', file], ['photos', file]))
        .to.have.property('photos')
        .with.length(2);
      expect(await upload('/single', ['photos', file])).to.include({ status: 400 });
    } finally {
      rmSync(dest, { recursive: true });
    }
  });

  it('are left to middleware that has dealt with them', async () => {
    const route = expressRoutes(createShop().bus, { authenticate: () => ({ id: 'a', permissions: ['write'] }) });
    const intoNote = (request, _, next) => ((request.body.note = String(request.files[0].buffer)), next());
    app.post('/:id', multer().any(), intoNote, route(Update));
    for (const name of ['attachment', 'note']) {
      expect(await upload('/1', [name, textFile('one')])).to.eql({ id: 1, note: 'one' });
    }
  });

  it('are a fault if the storage keeps no bytes', async () => {
    const storage = { _handleFile: (_, { stream }, done) => stream.resume().on('end', () => done(null, {})) };
    app.post('/', multer({ storage }).any(), book(Book));
    expect(await upload('/', ['scan', textFile('one')])).to.include({ status: 500 });
    expect(faults.join()).to.include('multer has put the file "scan" neither in memory nor on disk.');
  });
});
