import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { expect } from 'chai';
import { fieldsOf, schemaOf } from 'cqs-pipeline';
import * as v from 'valibot';
import { z } from 'zod';
import { issuesOf, messagesOf } from '../issues';

const UUID = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d';
const form = { coerce: true, timeZone: 'Europe/Berlin' };

const integer = v.pipe(v.number(), v.integer());
const FORMS: Record<string, any> = {
  zod: z
    .object({
      note: z.string(),
      mail: z.email(),
      name: z.string().min(2),
      code: z.string().regex(/^\d+$/),
      sort: z.enum(['name', 'date']),
      rooms: z.array(z.int()),
      ids: z.array(z.uuid()),
      sorts: z.array(z.enum(['name', 'date'])),
      prices: z.array(z.number()),
      guests: z.array(z.string()),
      seat: z.object({ row: z.int() }),
      seats: z.array(z.object({ row: z.int() })),
      arrival: z.date(),
    })
    .partial(),
  valibot: toStandardJsonSchema(
    v.partial(
      v.object({
        note: v.string(),
        mail: v.pipe(v.string(), v.email()),
        name: v.pipe(v.string(), v.minLength(2)),
        code: v.pipe(v.string(), v.regex(/^\d+$/)),
        sort: v.picklist(['name', 'date']),
        rooms: v.array(integer),
        ids: v.array(v.pipe(v.string(), v.uuid())),
        sorts: v.array(v.picklist(['name', 'date'])),
        prices: v.array(v.number()),
        guests: v.array(v.string()),
        seat: v.object({ row: integer }),
        seats: v.array(v.object({ row: integer })),
        arrival: v.date(),
      }),
    ),
  ),
  arktype: type({
    note: 'string',
    mail: 'string.email',
    name: 'string >= 2',
    code: /^\d+$/,
    sort: "'name' | 'date'",
    rooms: 'number.integer[]',
    ids: 'string.uuid[]',
    sorts: "('name' | 'date')[]",
    prices: 'number[]',
    guests: 'string[]',
    seat: { row: 'number.integer' },
    seats: type({ row: 'number.integer' }).array(),
    arrival: 'Date',
  }).partial(),
};

for (const [library, schema] of Object.entries(FORMS)) {
  describe(`a form for a schema of ${library}`, () => {
    const Form: any = fieldsOf(schema).onto();
    const read = (input: object) => ({ ...schemaOf<any>(Form, form).parse(input) });
    const refused = (input: object, options: object = form) => [
      ...new Set(issuesOf(Form, input, options).map(({ path }) => path[0])),
    ];

    it('has not sent blank text, unless the schema takes it', () => {
      const keys = ['note', 'mail', 'name', 'code', 'sort', 'rooms', 'seat', 'arrival'];
      const blank = Object.fromEntries(keys.map((key) => [key, '']));
      expect(read(blank)).eql({ note: '' });
      expect(refused(blank, {})).members(keys.slice(1));
    });

    it('has a list split at commas only where no item can hold one', () => {
      expect(read({ rooms: ['4,9', '11'], ids: `${UUID},${UUID}`, sorts: 'name,date', guests: 'Doe, Jane' })).eql({
        rooms: [4, 9, 11],
        ids: [UUID, UUID],
        sorts: ['name', 'date'],
        guests: ['Doe, Jane'],
      });
      expect(refused({ prices: '4,9', rooms: '4,,9' })).members(['prices', 'rooms']);
    });

    it('has JSON read strictly, where objects are declared', () => {
      const seat = { row: 3 };
      for (const seats of ['[{"row":3}]', '{"row":3}', ['{"row":3}']]) expect(read({ seats })).eql({ seats: [seat] });
      expect(read({ seat: '{"row":3}', guests: '["a"]' })).eql({ seat, guests: ['["a"]'] });
      expect(refused({ seat: '{"row":"3"}', seats: '[{' })).members(['seat', 'seats']);
    });

    it('keeps the limits once its text has unfolded', () => {
      const rulesFor = (input: object) =>
        issuesOf(Form, input, { ...form, maxItems: 3, maxDepth: 3 }).map(({ rule }) => rule);
      expect(rulesFor({ rooms: '1,2,3,4' })).eql(['maxItems']);
      expect(rulesFor({ seats: '[[[[]]]]' })).eql(['maxDepth']);
    });

    it('has a local time read in the zone, and never guessed', () => {
      expect(read({ arrival: '2027-03-04T15:30' })).eql({ arrival: new Date('2027-03-04T14:30Z') });
      expect(refused({ arrival: '2027-03-28T02:30' })).eql(['arrival']);
      expect(refused({ arrival: '2027-03-04T15:30' }, { coerce: true })).eql(['arrival']);
    });
  });
}

describe('required text that a form leaves blank', () => {
  it('is refused in the words of the schema', () => {
    const Form = fieldsOf(z.object({ name: z.string().min(1, 'Give a name.') })).onto();
    expect(messagesOf(Form, { name: '' }, form)).eql(['Give a name.']);
  });
});
