import { expect } from 'chai';
import { launchBrowser } from '../support/browser';
import { Book, createHotel } from './booking';
import { frameworks, listen } from './frameworks';

const formPage = (action, encoding) => `<meta charset="utf-8">
  <form method="post" action="${action}" enctype="${encoding}" accept-charset="utf-8">
    <input name="guest"> <input name="floor" type="number"> <input name="breakfast" type="checkbox">
    <select name="rooms" multiple><option>4<option>7<option>9</select>
    <input name="arrival" type="datetime-local">
    <input name="scan" type="file"> <input name="photos" type="file" multiple>
    <button>Book</button>
  </form>`;

describe('a form that Chromium submits', function () {
  this.timeout(120_000);
  let browser;
  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());

  for (const [framework, serverFor] of Object.entries(frameworks)) {
    it(`reaches the handler as the same message through ${framework}`, async () => {
      const { bus, booked } = createHotel();
      const client = await listen(await serverFor(bus, { timeZone: 'Europe/Berlin' }, [['/book', Book]]));
      const page = await browser.newPage();
      try {
        for (const encoding of ['multipart/form-data', 'application/x-www-form-urlencoded']) {
          const hasFile = encoding.startsWith('multipart');
          await page.goto('about:blank');
          await page.setContent(formPage(`${client.url}/book`, encoding));
          await page.fill('[name=guest]', 'Zoë & Ada');
          await page.check('[name=breakfast]');
          await page.selectOption('[name=rooms]', ['4', '9']);
          await page.fill('[name=arrival]', '2027-03-04T15:30');
          const scan = { name: 'Paß.txt', mimeType: 'text/plain', buffer: Buffer.from('passport') };
          if (hasFile) await page.setInputFiles('[name=scan]', scan);
          const [response] = await Promise.all([page.waitForResponse(`${client.url}/book`), page.click('button')]);

          expect(await response.json()).to.eql({
            guest: 'Zoë & Ada',
            breakfast: true,
            rooms: [4, 9],
            arrival: 'Date 2027-03-04T14:30:00.000Z',
            ...(hasFile && { scan: 'Paß.txt text/plain passport' }),
          });
          expect(booked.pop()).to.be.instanceOf(Book).and.not.have.any.keys('floor', 'photos');
        }
      } finally {
        await page.close();
        await client.close();
      }
    });
  }
});
