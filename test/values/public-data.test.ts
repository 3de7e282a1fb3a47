import { expect } from 'chai';
import { Exclude, Expose, Transform, Type, instanceToPlain } from 'class-transformer';
import { Decimal } from 'decimal.js';
import { publicDataOf } from '../../src/values';

const asJson = (value) => JSON.parse(JSON.stringify(value));
const shown = (value, groups?) => asJson(publicDataOf(value, groups));

class User {
  name = 'ann';
  @Exclude() password = 'hunter2';
}

describe('the public data of a result', () => {
  it('is converted by @Type as in stock', () => {
    class Id {
      private readonly bytes = [1, 2];
      toString() {
        return this.bytes.join('-');
      }
    }
    class Row {
      @Type(() => Number) total = '19.90';
      @Type(() => Number) totals = ['1', null, new Decimal('2.5')];
      @Type(() => Number) byName = new Map([['a', '1']]);
      @Type(() => Number) unreadable = 'lots';
      @Type(() => Number) @Transform(({ value }) => `${value}0`) transformed = '1';
      @Type(() => Boolean) paid = 1;
      @Type(() => Date) due = '2027-03-04';
      @Type(() => Date) sent = new Date(0);
      @Type(() => String) id = new Id();
      @Type(() => String) ids = new Set([new Id(), 5]);
      @Type() emitted: string = 5 as any;
    }
    expect(shown(new Row())).to.eql(asJson(instanceToPlain(new Row())));
    expect(shown(new Row())).to.include({ total: 19.9, id: '1-2', paid: true });
  });

  it('loses nothing to a conversion where stock would', () => {
    class Row {
      @Type(() => Number) @Transform(({ value }) => `${value} €`) price = 5;
      @Type(() => Number) scores = { ann: '1' };
      @Type(() => String) at = new Date(0);
    }
    class Final {
      @Type(() => Number) total = 1;
      toJSON = () => ({ total: '1.00' });
    }
    expect(shown([new Row(), new Final()])).to.eql([
      { price: '5 €', scores: { ann: 1 }, at: '1970-01-01T00:00:00.000Z' },
      { total: '1.00' },
    ]);
  });

  it('shows what the chosen groups may see, at every depth, as in stock', () => {
    class Note {
      @Expose({ groups: ['admin', 'owner'] }) text = 'private';
      @Transform(({ value, options }) => `${value} for ${options.groups}`, { groups: ['admin'] }) rights = 'few';
    }
    class Profile extends User {
      @Expose({ groups: ['owner'] }) mail = 'ann@example.com';
      note = new Note();
      @Type(() => Note) notes = [{ text: 'plain', rights: 'none' }];
    }
    for (const groups of [undefined, [], ['admin'], ['owner'], ['other', 'owner']]) {
      const result = { profiles: [new Profile()] };
      expect(shown(result, groups)).to.eql(asJson(instanceToPlain(result, { groups })));
    }
    expect(shown(new Profile(), ['owner']).note.text).to.equal('private');
  });

  it('copies only what it changes, and never changes the result', () => {
    const rows = [{ id: 1, tags: ['a'], none: null }];
    expect(publicDataOf(rows)).to.equal(rows);
    const mixed = Object.freeze({ rows, more: Object.freeze([1, new User(), 2n, () => {}]), at: new Date(0) });
    const data: any = publicDataOf(mixed);
    expect(data.rows).to.equal(rows);
    expect(data).to.eql({ rows, more: [1, { name: 'ann' }, '2', undefined], at: '1970-01-01T00:00:00.000Z' });
  });

  it('keeps keys of any name, and lets no toJSON show what is hidden', () => {
    class Failure extends Error {
      step = 2;
      @Exclude() query = 'secret';
    }
    const named = Object.defineProperty({}, '__proto__', { value: new User(), enumerable: true, writable: true });
    const list = Object.assign([1], { toJSON: () => new User() });
    expect(JSON.stringify(publicDataOf([named, list, { toJSON: () => new User() }, new Failure()]))).to.equal(
      '[{"__proto__":{"name":"ann"}},[1],{"name":"ann"},{"step":2}]',
    );
  });
});
