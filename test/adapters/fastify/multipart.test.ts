import multipart from '@fastify/multipart';
import { expect } from 'chai';
import { fastifyRoutes } from 'cqs-pipeline/fastify';
import fastify from 'fastify';
import { Book, createHotel, formOf, post, textFile } from '../../http/booking';
import { Find, createShop } from '../../http/shop';

describe('uploads through @fastify/multipart', () => {
  async function upload(options, ...pairs) {
    const app = fastify({ bodyLimit: 100, forceCloseConnections: true });
    await app.register(multipart, options);
    app.post('/book', fastifyRoutes(createHotel().bus)(Book)).post('/find', fastifyRoutes(createShop().bus)(Find));
    const url = await app.listen({ host: '127.0.0.1', port: 0 });
    try {
      return (await post(url + (pairs[0][0] === 'id' ? '/find' : '/book'), formOf(...pairs))).body;
    } finally {
      await app.close();
    }
  }
  const form = [
    ['floor', '2'],
    ['photos', textFile('one')],
    ['photos', textFile('two')],
  ];

  it('come from parts that the plugin has attached to the body', async () => {
    expect(await upload({ attachFieldsToBody: true }, ...form)).to.eql({
      floor: 2,
      photos: ['a.txt text/plain one', 'a.txt text/plain two'],
    });
  });

  it('have no name and no type where the plugin has kept only the bytes', async () => {
    const body = await upload({ attachFieldsToBody: 'keyValues' }, ...form, ['scan', textFile('')]);
    expect(body).to.eql({ floor: 2, photos: ['  one', '  two'] });
  });

  it('are refused where the plugin has cut a file or a field short', async () => {
    const limits = { fileSize: 2, fieldSize: 2 };
    expect(await upload({ limits, throwFileSizeLimit: false }, ['scan', textFile('one')])).to.include({ status: 413 });
    expect(await upload({ limits }, ['guest', 'Ada'])).to.include({ status: 413 });
    expect(await upload({ limits: { files: 1 } }, ...form)).to.include({ status: 413 });
  });

  it('keep to the plugin’s limits, and to bodyLimit where the message takes no file', async () => {
    const [options, file] = [{ limits: { fileSize: 500 } }, textFile('x'.repeat(200))];
    expect(await upload(options, ['photos', file])).to.have.property('photos');
    expect(await upload(options, ['id', '1'])).to.eql({ id: 1 });
    expect(await upload(options, ['id', '1'], ['photos', file])).to.include({ status: 413 });
  });
});
