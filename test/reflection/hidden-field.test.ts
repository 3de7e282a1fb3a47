import { expect } from 'chai';
import { inspect } from 'node:util';
import { hiddenField } from '../../src/reflection';

describe('a hidden field', () => {
  it('holds the last value of each object, frozen before or after it was first set', () => {
    const field = hiddenField<number>();
    const [early, late] = [Object.freeze({}), {}];
    for (const object of [early, late]) field.set(object, 1);
    Object.freeze(late);
    field.set(early, 2);
    field.set(late, 3);
    const values = [early, late, Object.create(late), null, 'text'].map((object) => field.get(object));
    expect(values).eql([2, 3, undefined, undefined, undefined]);
  });

  it('shows to no reader, and to no other field', () => {
    const object = {};
    hiddenField().set(object, 'secret');
    expect([inspect(object, { showHidden: true }), Reflect.ownKeys(object)]).eql(['{}', []]);
    expect(hiddenField().get(object)).undefined;
  });
});
