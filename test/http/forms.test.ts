import { expect } from 'chai';
import { Book, createHotel, formOf, post, textFile } from './booking';
import { BODY_LIMIT, frameworks, listen } from './frameworks';

const issuesOf = ({ body }) => body.issues?.map(({ pointer, rule }) => `${pointer} ${rule}`) ?? body;

for (const [framework, serverFor] of Object.entries(frameworks)) {
  describe(`forms and queries to ${framework}`, () => {
    let client, booked;
    before(async () => {
      const hotel = createHotel({ maxDepth: 4, maxItems: 50 });
      booked = hotel.booked;
      const timeZone = ({ headers }) => headers.get?.('x-zone') ?? headers['x-zone'];
      client = await listen(
        await serverFor(hotel.bus, { timeZone }, [
          ['/book', Book],
          ['/lenient', Book, { unknownQuery: 'ignore', timeZone: 'Asia/Tokyo' }],
        ]),
      );
    });
    after(() => client.close());
    const upload = (...pairs) => post(`${client.url}/book`, formOf(...pairs));

    const senders = {
      'a query': (text) => post(`${client.url}/book?${text}`, undefined),
      'a form': (text) => post(`${client.url}/book`, new URLSearchParams(text)),
      'a multipart form': (text) => upload(...new URLSearchParams(text)),
    };
    for (const [part, send] of Object.entries(senders)) {
      it(`reads ${part} as browsers and clients write it`, async () => {
        for (const [text, message] of [
          ['floor=&mail=&guest=&breakfast=', { guest: '' }],
          ['breakfast=on', { breakfast: true }],
          ['rooms=4&rooms=9', { rooms: [4, 9] }],
          ['rooms=4,9', { rooms: [4, 9] }],
          ['rooms[]=4', { rooms: [4] }],
          ['rooms%5B%5D=4&rooms%5B%5D=9', { rooms: [4, 9] }],
          ['rooms=4&rooms[]=9', { rooms: [4, 9] }],
          ['rooms[1]=9&rooms[0]=4', { rooms: [4, 9] }],
          ['rooms[999999999]=9&rooms[30]=4', { rooms: [4, 9] }],
          ['seat[row]=3&seat[window]=1', { seat: { row: 3, window: true } }],
          ['seat={"row":3}', { seat: { row: 3 } }],
          ['seats[0][row]=3&seats[2][row]=5', { seats: [{ row: 3 }, { row: 5 }] }],
          ['nights[101]=2&nights[205]=1', { nights: { 101: 2, 205: 1 } }],
          ['extra[a][0]=x&extra[b][70]=y', { extra: { a: ['x'], b: { 70: 'y' } } }],
        ] as const) {
          expect((await send(text)).body, text).to.eql(message);
        }
      });

      it(`refuses ${part} whose brackets say too much, or contradict each other`, async () => {
        const count = booked.length;
        for (const text of [
          'seat[row]=3&seat[rwo]=3',
          'seat[row]=3&seat[row]=4',
          'seat=3&seat[row]=3',
          'rooms[a]=4',
          'rooms[0=4',
          'extra[a][b][c][d][e][f][g]=1',
          Array.from({ length: 51 }, (_, index) => `rooms[${index}]=1`).join('&'),
        ]) {
          expect([400, 413], text).to.include((await send(text)).status);
        }
        await send('extra[__proto__][polluted]=1&extra[constructor][prototype][polluted]=1');
        expect(({} as any).polluted).to.equal(undefined);
        expect(booked.splice(count).length).to.be.at.most(1);
      });
    }

    it('takes a key with no value for true, where a boolean is declared', async () => {
      const { body } = await senders['a query']('breakfast&guest&floor&seat[row]=1&seat%5Bwindow%5D');
      expect(body).to.eql({ breakfast: true, guest: '', seat: { row: 1, window: true } });
      const listed = await senders['a query']('seats[][row]=1&seats[][window]');
      expect(listed.body).to.eql({ seats: [{ row: 1, window: true }] });
    });

    it('keeps JSON strict', async () => {
      const response = await client.call('POST /book?guest=a', { floor: '', breakfast: 'on', 'rooms[]': 1 });
      expect(issuesOf(response)).to.have.members([
        '/floor isInt',
        '/breakfast isBoolean',
        '/rooms[] whitelistValidation',
      ]);
    });

    it('reads a local time in the zone of the route or of the request', async () => {
      const arrival = async (path, headers?) =>
        (await client.call(`POST ${path}?arrival=2027-03-04T15:30`, {}, headers)).body;
      expect(await arrival('/book', { 'x-zone': 'Europe/Berlin' })).to.eql({
        arrival: 'Date 2027-03-04T14:30:00.000Z',
      });
      expect(await arrival('/lenient')).to.eql({ arrival: 'Date 2027-03-04T06:30:00.000Z' });
      expect(await arrival('/book')).to.include({ status: 400 });
      expect(await arrival('/book', { 'x-zone': 'Nowhere' })).to.include({ status: 400 });
    });

    it('ignores unknown keys in the query alone, and only if it is told to', async () => {
      expect(issuesOf(await client.call('POST /book?utm_source=mail'))).to.eql(['/utm_source whitelistValidation']);
      expect((await client.call('POST /lenient?utm_source=mail&a[b]=1&rooms[]=2')).body).to.eql({ rooms: [2] });
      expect(issuesOf(await client.call('POST /lenient?a=1', { a: 1 }))).to.eql(['/a whitelistValidation']);
      expect(issuesOf(await client.call('POST /lenient?floor=x'))).to.eql(['/floor isInt']);
    });

    it('gives each upload as a File, at any depth', async () => {
      const { body } = await upload(
        ['scan', textFile('one', 'Größe €.txt')],
        ['photos', textFile('')],
        ['seats[0][row]', '1'],
        ['seats[0][ticket]', textFile('two')],
      );
      expect(body).to.eql({
        scan: 'Größe €.txt text/plain one',
        photos: ['a.txt text/plain '],
        seats: [{ row: 1, ticket: 'a.txt text/plain two' }],
      });
      expect((await upload(['photos[]', textFile('1')], ['photos[]', textFile('2')])).body.photos).to.have.length(2);
    });

    it('holds a file to its rules, and drops none silently', async () => {
      expect(issuesOf(await upload(['scan', textFile('x'.repeat(101))]))).to.eql(['/scan maxFileSize']);
      expect(issuesOf(await upload(['scan', new File(['x'], 'a.txt', { type: 'image/png' })]))).to.eql([
        '/scan hasMediaType',
      ]);
      expect(issuesOf(await upload(['scann', textFile('x')]))).to.eql(['/scann whitelistValidation']);
      expect((await upload(['scan', textFile('x'.repeat(101))], ['scan[size]', '1'])).status).to.equal(400);
      expect((await upload(['scan', textFile('x'.repeat(BODY_LIMIT + 1))])).body.code).to.equal('body_too_large');
    });

    it('refuses a multipart form that is broken', async () => {
      for (const [type, text] of [
        ['multipart/form-data', 'x'],
        ['multipart/form-data; boundary=b', '--b\r\nContent-Disposition: form-data; name="guest"\r\n\r\nAda'],
      ]) {
        const { body } = await client.call('POST /book', text, { 'content-type': type });
        expect(body, type).to.include({ status: 400, detail: 'The body is not a valid form.' });
      }
    });

    it('runs a keyed upload once, and refuses other bytes under its key', async () => {
      const count = booked.length;
      const send = (text) => post(`${client.url}/book`, formOf(['scan', textFile(text)]), { 'idempotency-key': 'k' });
      expect([await send('one'), await send('one')].map(({ body }) => body.scan)).to.eql(
        Array(2).fill('a.txt text/plain one'),
      );
      expect([(await send('two')).status, booked.length]).to.eql([409, count + 1]);
    });
  });
}
