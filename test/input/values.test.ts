import { expect } from 'chai';
import { Expose, Transform, Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsDate,
  IsEmail,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  IsNotEmpty,
  Length,
  ValidateBy,
  ValidateIf,
} from 'class-validator';
import { ConfigurationError } from 'cqs-pipeline';
import { valuesCheckerOf, type ValueContract } from '../../src/input/values';
import { brief, instanceOf, rejectionOf, thrownIssues } from './issues';

class Note {
  @IsString() text!: string;
}

const checkerOf = (...values: ValueContract[]) => valuesCheckerOf(values, { owner: 'Items.rename' });
const faults = (values: ValueContract[], ...args: unknown[]) =>
  thrownIssues(() => checkerOf(...values).check(args)).map(brief);

describe('positional values', () => {
  const id = { name: 'id', rules: [IsInt()] };

  it('gives back the same array when nothing was bound', () => {
    const { check, isAsync } = checkerOf(
      id,
      { name: 'mail', rules: [IsEmail()] },
      { name: 'meta', rules: [IsObject()] },
      { name: 'note', rules: [], type: Note },
    );
    const args = [1, 'a@example.com', { a: [1] }, instanceOf(Note, { text: 'x' }), 'more'];
    expect(check(args)).equal(args);
    expect(isAsync).false;
  });

  it('reports all values at once, by name or position', () => {
    const { check } = checkerOf(id, { name: 1, rules: [Length(1, 2)] }, { name: 'note', rules: [], type: Note });
    expect(thrownIssues(() => check(['1', 'long', { text: 1 }]))).eql([
      { path: ['id'], rule: 'isInt', message: 'id must be an integer number' },
      { path: [1], rule: 'isLength', message: '1 must be shorter than or equal to 2 characters' },
      { path: ['note', 'text'], rule: 'isString', message: 'text must be a string' },
    ]);
  });

  it('binds, converts and transforms into a new array', () => {
    const { check } = checkerOf(
      { name: 'at', rules: [Type(() => Date), IsDate()] },
      { name: 'name', rules: [Transform(({ value }) => value.trim())] },
      { name: 'notes', rules: [], type: Note, designType: Array },
    );
    const args = Object.freeze(['2024-01-02', ' a ', [{ text: 'x' }]]) as unknown[];
    const bound = check(args) as any[];
    expect(bound).eql([new Date('2024-01-02'), 'a', [{ text: 'x' }]]);
    expect(bound[2][0]).instanceOf(Note);
  });

  it('coerces when the call asks for it', () => {
    const { check } = checkerOf(id, { name: 'ids', rules: [IsInt({ each: true })] });
    expect(check(['1', '2'], { coerce: true })).eql([1, [2]]);
    expect(check([1, [2]])).eql([1, [2]]);
    expect(thrownIssues(() => check([1, ['2']])).map(brief)).eql(['ids isInt']);
  });

  it('lets an optional value be undefined, and null only with IsOptional', () => {
    expect(faults([{ ...id, optional: true }])).eql([]);
    expect(faults([{ ...id, optional: true }], null)).eql(['id isInt']);
    expect(faults([{ name: 'id', rules: [IsOptional(), IsInt()] }], null)).eql([]);
    expect(faults([{ name: 'note', rules: [], type: Note }])).eql(['note nestedValidation']);
  });

  it('holds a value to its emitted type and to the limits, and leaves one without rules unread', () => {
    const cycle: any = {};
    cycle.next = cycle;
    expect(faults([{ name: 'title', rules: [IsNotEmpty()], designType: String }], ['x'])).eql(['title isString']);
    expect(faults([{ name: 'meta', rules: [IsObject()] }], cycle)[0]).match(/^meta(\.next)+ maxDepth$/);
    expect(faults([{ name: 'meta', rules: [], designType: String }, id], cycle, 1)).eql([]);
  });

  it('shows conditions the other values', () => {
    const values = [id, { name: 'note', rules: [ValidateIf((all) => all.id > 0)], type: Note }];
    expect(faults(values, 0, { text: 1 })).eql([]);
    expect(faults(values, 1, { text: 1 })).eql(['note.text isString']);
  });

  it('shows rules the bound values under any name, and an unchecked rest as an array', () => {
    const seen: unknown[] = [];
    const spy = ValidateBy({
      name: 'spy',
      validator: { validate: (_, args) => seen.push(Object.entries(args!.object)) > 0 },
    });
    const { check } = checkerOf(
      { name: 'first', rules: [spy] },
      { name: '__proto__', rules: [Type(() => Number)] },
      { name: 'more', rules: [], rest: true },
    );
    expect(check(['a', '1', 2, 3])).eql(['a', 1, 2, 3]);
    expect(seen).eql([
      [
        ['first', 'a'],
        ['__proto__', 1],
        ['more', [2, 3]],
      ],
    ]);
  });

  it('checks each value of a rest parameter, or all as one array', () => {
    const notes = { name: 'notes', rules: [], type: Note, rest: true };
    expect(faults([id, notes], 1, { text: 'a' }, { text: 2 }, 3)).eql([
      'notes.1.text isString',
      'notes.2 nestedValidation',
    ]);
    expect((checkerOf(id, notes).check([1, { text: 'a' }, { text: 'b' }]) as any[])[2]).instanceOf(Note);

    const few = { ...notes, rules: [ArrayMaxSize(1)] };
    expect(faults([id, few], 1, { text: 'a' }, { text: 2 })).eql(['notes arrayMaxSize', 'notes.1.text isString']);
    expect(checkerOf(id, few).check([1, { text: 'a' }])).eql([1, { text: 'a' }]);
  });

  it('waits for a rule that returns a promise', async () => {
    const rule = ValidateBy({ name: 'isFree', validator: { validate: async (value) => value === 'free' } });
    const { check } = checkerOf({ name: 'name', rules: [rule] });
    expect(await check(['free'])).eql(['free']);
    expect((await rejectionOf(check(['taken']))).issues.map(brief)).eql(['name isFree']);
  });

  it('refuses what is no rule', () => {
    const plan = (rule: any) => () => checkerOf({ name: 'id', rules: [rule] });
    expect(plan('int')).throws(ConfigurationError, 'Items.rename has a rule for id that is no decorator');
    expect(plan(IsInt)).throws(ConfigurationError, 'declares no rule. Call it, as in IsInt().');
    expect(plan(Expose())).throws(ConfigurationError, 'Expose or Exclude for id');
  });
});
