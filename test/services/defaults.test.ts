import { expect } from 'chai';
import { IsDefined, IsInt } from 'class-validator';
import { Arg, Checked, IsNotDefault } from 'cqs-pipeline';
import { runInThisContext } from 'node:vm';
import { Holds, issuesOf } from './calls';

/** Calls a method, written with this default, without its argument. Gives what the rule saw, and what the body got. */
function callWithDefault(source) {
  const seen = [];
  const Items = runInThisContext(`(class { #own; run(value = ${source}) { return this.#own ?? value; } })`);
  Arg(Holds((value) => seen.push(value) > 0))(Items.prototype, 'run', 0);
  return { seen, got: new (Checked()(Items) as any)().run() };
}

describe("a parameter's default", () => {
  const literals = [
    '"a\\"b"',
    '`a\\n`',
    '-1.5e3',
    '-2n',
    'null',
    '!0',
    '!1',
    '[1, [true]]',
    '{ a: 1, "b-c": { 2: [] } }',
  ];
  for (const source of literals) {
    it(`${source} is checked as the value that the language gives it`, () => {
      const value = runInThisContext(`(${source})`);
      expect(callWithDefault(source)).to.eql({ seen: [value], got: value });
    });
  }

  const computed = ['Math.PI', '`${1}`', '/a/', '-"1"', '~1', '[1, , 2]', '[Math.E]', '{ a: Math.E }', '{ ["a"]: 1 }'];
  for (const source of [...computed, '{ ...[1] }', '{ __proto__: null }']) {
    it(`${source} is left to the language`, () => {
      expect(callWithDefault(source)).to.eql({ seen: [], got: runInThisContext(`(${source})`) });
    });
  }

  it('makes the parameters after it optional, unless a rule wants a value', () => {
    class Items {
      @Checked() find(_page = 1, @Arg(IsInt()) _size?, @Arg(IsDefined()) _text?, @Arg(IsNotDefault()) _owner?) {}
    }
    expect(issuesOf(() => new Items().find())).to.eql(['_text isDefined', '_owner isNotDefault']);
  });

  it('is not looked for in a function that has no source, whose parameters go by position', () => {
    class Items {}
    Object.defineProperty(Items.prototype, 'run', { value: String.bind(null), configurable: true });
    Arg(Holds(() => false))(Items.prototype, 'run', 0);
    expect(issuesOf(() => new (Checked()(Items) as any)().run(1))).to.eql(['0 holds']);
  });
});
