import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { Arg, Checked, schemaOf } from 'cqs-pipeline';
import { brief, classWith, faultsOf, instanceOf, issuesOf, messagesOf, thrownIssues } from './issues';
import { isOldValidator } from './validator-age';

class Seat {
  @cv.IsInt() row!: number;
}
const ofSeat = Type(() => Seat);
const each = { each: true };
const huge = 'k'.repeat(1_000_000);
const clipped = `${'k'.repeat(99)}…`;

describe('the size of a refusal', () => {
  it('does not grow with a key that is on the path of each issue', () => {
    const Hall = classWith(cv.ValidateNested(each), ofSeat);
    const Halls = classWith(
      cv.IsObject(),
      cv.ValidateNested(each),
      Type(() => Hall),
    );
    const issues = issuesOf(Halls, { value: { [huge]: { value: Array(100).fill({}) } } });
    expect(issues.length).equal(100);
    expect(issues[99]!.path.join() === ['value', clipped, 'value', 99, 'row'].join()).true;
  });

  it('does not grow with an unknown key, and no character is cut in half', () => {
    const [{ path, message }] = issuesOf(Seat, { row: 1, [huge]: 1 }) as [any];
    expect([path[0].length, message.length]).eql([100, 'property  should not exist'.length + 100]);
    expect(issuesOf(Seat, { row: 1, ['😀'.repeat(60)]: 1 })[0]!.path).eql([`${'😀'.repeat(49)}…`]);
    expect(issuesOf(Seat, { row: 1, ['k'.repeat(100)]: 1 })[0]!.path).eql(['k'.repeat(100)]);
  });

  it('does not grow with a value that a message quotes', () => {
    const quoting = (message) => messagesOf(classWith(cv.IsInt({ message })), { value: huge })[0]!;
    expect(quoting('$value is no number')).match(/^k{999}… is no number$/);
    expect(quoting(({ value }) => value).length).equal(10_000);
    expect(messagesOf(Seat, {}, { translate: () => huge })[0]!.length).equal(10_000);
  });

  it('has a bound where many long keys lie within each other', () => {
    class Tree {
      @cv.IsObject() @cv.ValidateNested(each) @Type(() => Tree) in!: object;
    }
    let tree: object = { in: { ...Array(100).fill(1) } };
    for (let level = 0; level < 45; level++) tree = { in: { ['k'.repeat(200)]: tree } };
    expect(JSON.stringify(issuesOf(Tree, tree)).length).within(50_000, 120_000);
  });
});

describe('text far past its length limit', () => {
  const far = '@'.repeat(40_000);
  const limits = {
    maxLength: (options?) => cv.MaxLength(100, options),
    isLength: (options?) => cv.Length(1, 100, options),
    isByteLength: (options?) => cv.IsByteLength(1, 100, options),
  };

  for (const [name, limit] of Object.entries(limits)) {
    it(`meets no rule but ${name}, in any order and in any place`, () => {
      let seen = 0;
      const pattern = /^x$/;
      const { test } = RegExp.prototype;
      const others = (options?) => [
        cv.Matches(pattern, options),
        cv.ValidateBy({ name: 'spy', validator: { validate: () => ++seen < 0 } }, options),
      ];
      RegExp.prototype.test = function (text) {
        if (this.source === pattern.source && text === far) seen++;
        return test.call(this, text);
      };
      try {
        for (const options of [undefined, each, { validateIf: () => true }]) {
          const value = options === each ? ['x', far] : far;
          const [matches, spy] = others(options === each ? each : undefined) as [any, any];
          for (const rules of [
            [limit(options), matches],
            [matches, limit(options)],
            [spy, limit(options), matches],
          ]) {
            const Note = classWith(...rules);
            class Service {
              @Checked() save(@Arg(...rules) _value) {}
            }
            expect(faultsOf(Note, { value })).eql([`value ${name}`]);
            expect(faultsOf(Note, instanceOf(Note as any, { value }))).eql([`value ${name}`]);
            expect(thrownIssues(() => new Service().save(value)).map(brief)).eql([`_value ${name}`]);
          }
        }
      } finally {
        RegExp.prototype.test = test;
      }
      expect(seen).equal(0);
    });
  }

  it('gets all issues near the limit, and where the limit does not hold', () => {
    const Mail = classWith(cv.MaxLength(100), cv.IsEmail());
    expect(faultsOf(Mail, { value: '@'.repeat(1000) })).eql(['value isEmail', 'value maxLength']);
    expect(faultsOf(Mail, { value: far }, { overrides: { maxLength: () => true } })).eql(['value isEmail']);
    if (isOldValidator) return;
    const Unlimited = classWith(cv.MaxLength(100, { validateIf: () => false }), cv.IsEmail());
    expect(faultsOf(Unlimited, { value: far })).eql(['value isEmail']);
  });

  it('is measured after a transform', () => {
    const Trimmed = classWith(
      Transform(({ value }) => value.trim()),
      cv.MaxLength(1),
    );
    expect(faultsOf(Trimmed, { value: `x${' '.repeat(40_000)}` })).eql([]);
  });
});

describe('an object that appears many times', () => {
  it('is one issue once it multiplies the input, in a process with a 256 MB heap', () => {
    const args = [...process.execArgv, '--max-old-space-size=256', join(__dirname, 'fixtures/aliases.js')];
    const outcomes = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
    const message = 'input must repeat no more than 1000000 values through shared references';
    expect(Object.keys(outcomes)).length(9);
    for (const [name, issues] of Object.entries(outcomes)) {
      expect(issues, name).eql([{ path: [], rule: 'maxItems', message }]);
    }
  });

  it('passes in moderation, as does input of any size in which nothing is shared', () => {
    const { safeParse } = schemaOf(classWith(cv.Allow()));
    const row = () => Array(100_000).fill(0);
    expect(safeParse({ value: Array(8).fill(row()) }).ok).true;
    expect(safeParse({ value: Array.from({ length: 15 }, row) }).ok).true;
    expect(safeParse({ value: Array(15).fill(row()) }).ok).false;
    expect(faultsOf(classWith(cv.Allow()), { value: Array(15).fill(row()) }, { maxItems: 200_000 })).eql([]);
  });
});
