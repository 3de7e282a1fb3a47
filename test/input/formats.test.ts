import { expect } from 'chai';
import { Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { schemaOf } from 'cqs-pipeline';
import { rounds } from '../support/rounds';
import { classWith } from './issues';

const seeded = { seed: 20_270_304, numRuns: rounds(600) };
const PIECES = [...`aZ09.-_@:/?#&%+'"<> \n\\[]é\u212a\ud800,TtzW`, '..', '--', '//', '00', '31', '65536', 'xn--', '0x'];
const piece = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom('', ...PIECES) },
  { weight: 1, arbitrary: fc.integer({ min: 45, max: 66 }).map((length) => 'a'.repeat(length)) },
);

/** Valid text, with up to three pieces put in, left out or replaced. */
function nearMisses(valid: string[]): fc.Arbitrary<string> {
  const edits = fc.array(fc.tuple(fc.nat(3000), fc.nat(2), piece), { maxLength: 3 });
  return fc.tuple(fc.constantFrom(...valid), edits).map(([text, all]) =>
    all.reduce((edited, [position, cut, added]) => {
      const at = position % (edited.length + 1);
      return edited.slice(0, at) + added + edited.slice(at + cut);
    }, text),
  );
}

function expectStockVerdicts(rule: () => PropertyDecorator, values: fc.Arbitrary<unknown>, isExcused = (_) => false) {
  const { safeParse } = schemaOf(classWith(rule()));
  const Stock: any = classWith(rule());
  const verdicts = new Set<boolean>();
  const agrees = fc.property(values, (value) => {
    let isValid = false;
    try {
      isValid = cv.validateSync(Object.assign(new Stock(), { value })).length === 0;
    } catch {
      // What class-validator throws on is refused.
    }
    verdicts.add(isValid);
    return safeParse({ value }).ok === (isValid && !isExcused(value));
  });
  fc.assert(agrees, seeded);
  expect([...verdicts]).members([true, false]);
}

const emails = [
  'a@b.co',
  "first.o'last+tag@mail-1.example.com",
  `${'a'.repeat(64)}@${'b'.repeat(63)}.org`,
  'A <a@b.co>',
];
const urls = [
  ...['http://a.co', 'https://www.ex-ample.com:8080/a/b?c=d&e#f', 'ftp://a.co/', 'example.com', 'https://u:p@a.co'],
  ...[`https://${'a'.repeat(63)}.com`, `https://a.co/${'a'.repeat(2070)}`],
];
const dates = ['2023-02-28', '2024-02-29T23:59:59.123Z', '1000-04-30T00:00:00-01:30', '2023-12-31T10:00:00+14:00'];
const numbers = ['0', '12', '-1.50', '+007', '1,5'];

const FORMATS: [decorator: string, valid: string[], ...options: (object | undefined)[]][] = [
  [
    'IsEmail',
    emails,
    undefined,
    { allow_utf8_local_part: false, require_tld: false, ignore_max_length: true },
    { allow_display_name: true, allow_ip_domain: true },
    { require_display_name: true },
    { host_blacklist: ['b.co'], blacklisted_chars: '+' },
  ],
  [
    'IsUrl',
    urls,
    undefined,
    { protocols: ['https'], require_protocol: true, disallow_auth: true },
    { protocols: ['http'], require_tld: false, allow_trailing_dot: true },
    { allow_query_components: false, allow_fragments: false },
    { require_port: true },
  ],
  ['IsMongoId', ['507f1f77bcf86cd799439011'], undefined],
  ['IsNumberString', numbers, undefined, { no_symbols: true }, { locale: 'de-DE' }],
  ['IsDecimal', numbers, undefined, { force_decimal: true, decimal_digits: '2' }],
  ['IsISO31661Alpha2', ['DE', 'at', 'ZZ'], undefined],
  ['IsISO31661Alpha3', ['DEU', 'aut'], undefined],
  ['IsISO4217CurrencyCode', ['EUR', 'usd'], undefined],
  ['IsTimeZone', ['Europe/Berlin', 'utc'], undefined],
];

/** It asks the platform's calendar, and so shares nothing with the code under test. */
function namesMissingDay(text: string): boolean {
  const [, year, month, day] = /^[+-]?(\d{4})-?(\d\d)-?(\d\d)(?!\d)/.exec(text) ?? [];
  return !!year && new Date(Date.UTC(2000 + (+year % 400), +month - 1, +day)).getUTCDate() !== +day;
}

describe('everyday formats, on near misses', () => {
  for (const [decorator, valid, ...allOptions] of FORMATS) {
    for (const options of allOptions) {
      it(`get stock's verdict from ${decorator}(${JSON.stringify(options) ?? ''})`, () => {
        expectStockVerdicts(() => cv[decorator](structuredClone(options)), nearMisses(valid));
      });
    }
  }

  it("get stock's verdict on a date that names a real day", () => {
    const two = (max: number) => fc.nat(max).map((number) => `${number}`.padStart(2, '0'));
    const days = fc.tuple(fc.constantFrom('0001', '1900', '2000', '2023'), two(13), two(32));
    const values = fc.oneof(
      nearMisses(dates),
      days.map((parts) => `${parts.join('-')}T00:00:00Z`),
    );
    expectStockVerdicts(() => cv.IsDateString(), values, namesMissingDay);
    expectStockVerdicts(() => cv.IsISO8601({ strict: true, strictSeparator: true }), values, namesMissingDay);
    expectStockVerdicts(() => cv.IsRFC3339(), values, namesMissingDay);
  });

  it("get stock's verdict on decimal places", () => {
    const decimals = fc
      .tuple(fc.integer(), fc.nat(9), fc.constantFrom(0, 0, 0, 0.1, 1e-9, 1e9, 1e15, NaN))
      .map(([digits, places, added]) => digits / 10 ** places + added);
    for (const options of [0, 2, 6, 8, 1.5].map((maxDecimalPlaces) => ({ maxDecimalPlaces }))) {
      expectStockVerdicts(() => cv.IsNumber(options), fc.oneof(decimals, fc.double()));
    }
    expectStockVerdicts(() => cv.IsNumber({ allowNaN: true }), fc.constantFrom(1.5, NaN, Infinity, '1'));
  });

  it('remember a bounded number of codes, and still judge each', () => {
    const { safeParse } = schemaOf(classWith(cv.IsTimeZone()));
    const spelling = (bits: number) =>
      Array.from('america/new_york', (letter, at) => (bits & (1 << at) ? letter.toUpperCase() : letter)).join('');
    for (let bits = 0; bits < 2100; bits++) expect(safeParse({ value: spelling(bits) }).ok).true;
    expect(safeParse({ value: 'america/old_york' }).ok).false;
  });

  it('give a verdict on long text that nearly matches', () => {
    const long = ['a-', 'a.', 'a', '1'].map((part) => part.repeat(900));
    const texts = long.flatMap((text) => [`${text}@`, `a@${text}!`, `https://${text}!`, `https://a.co/${text} `]);
    for (const rule of [cv.IsEmail(), cv.IsUrl(), cv.IsNumberString(), cv.IsDateString()]) {
      const { safeParse } = schemaOf(classWith(rule));
      expect(texts.filter((value) => safeParse({ value }).ok)).eql([]);
    }
  });
});

describe('a date that is converted', () => {
  const { parse } = schemaOf(
    classWith(
      Type(() => Date),
      cv.IsDate(),
    ),
  );

  it("is the moment that the platform's parser finds", () => {
    const moments = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const times = fc.constantFrom(16, 19, 21, 23);
    const zones = fc.constantFrom(['Z', 'z'], ['+02:00', '+02'], ['-09:30', '-0930'], ['+23:59', '+23:59']);
    const agrees = fc.property(moments, times, zones, (moment, length, [zone, otherwise]) => {
      const local = moment.toISOString().slice(0, length);
      const written = `${local.replace('T', ' ').replace('.', ',')}${length === 23 ? '999' : ''}${otherwise}`;
      for (const value of [local + zone, written]) expect(parse({ value }).value).eql(new Date(local + zone));
      expect(parse({ value: local.slice(0, 10) }).value).eql(new Date(local.slice(0, 10)));
    });
    fc.assert(agrees, seeded);
  });
});
