import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import { Allow, IsInt, IsOptional, ValidateBy, ValidateIf, ValidateNested } from 'class-validator';
import { schemaOf } from 'cqs-pipeline';
import { classWith, faultsOf, instanceOf, issuesOf } from './issues';

class Link {
  @IsOptional() @ValidateNested() @Type(() => Link) next?: object;
  @IsOptional() @ValidateNested() @Type(() => Link) links?: Link[];
  @IsOptional() @IsInt() id?: number;
}

function chain(levels: number, wrap = (next: object): object => ({ next })): object {
  let link = {};
  for (let level = 1; level < levels; level++) link = wrap(link);
  return link;
}

describe('limits', () => {
  it('allow 100 levels, and name the path to the next', () => {
    expect(faultsOf(Link, chain(100))).eql([]);
    const expected = [
      { path: Array(100).fill('next'), rule: 'maxDepth', message: 'next is nested more than 100 levels deep' },
    ];
    expect(issuesOf(Link, { id: 'x', ...chain(101) })).eql(expected);
    expect(
      issuesOf(
        Link,
        chain(5000, (next) => instanceOf(Link, { next })),
      ),
    ).eql(expected);
  });

  it('count collections as levels', () => {
    expect(faultsOf(Link, { links: [{ links: [] }] }, { maxDepth: 4 })).eql([]);
    expect(faultsOf(Link, { links: [{ links: [] }] }, { maxDepth: 3 })).eql(['links.0.links maxDepth']);
    expect(faultsOf(Link, { links: [{}, {}] }, { maxDepth: 2 })).eql(['links.0 maxDepth']);
    for (const value of [[], {}])
      expect(faultsOf(classWith(Allow()), { value }, { maxDepth: 1 })).eql(['value maxDepth']);
  });

  it('can be as deep as they allow, on the longest way through the code', () => {
    class Slow {
      @ValidateIf(() => true)
      @IsOptional()
      @ValidateNested()
      @Type((_) => Slow)
      @Transform(({ value }) => value)
      next?: object;
    }
    expect(schemaOf(Slow, { maxDepth: 500 }).safeParse(chain(500)).ok).true;
    expect(faultsOf(classWith(Allow()), { value: chain(600) }, { maxDepth: 500 })).length(1);
  });

  it('end a cycle that branches', () => {
    const link: any = {};
    link.next = link;
    link.links = [link, link];
    expect(faultsOf(Link, link)).length(1);
    expect(faultsOf(classWith(Allow()), { value: link })).length(1);
  });

  it('hold for every kind of collection, before any rule or transform sees it', () => {
    const unreachable = () => expect.fail('It ran.');
    let ran = false;
    const spy = () => (ran = true);
    const Free = classWith(
      ValidateIf(spy),
      Transform(spy),
      ValidateBy({ name: 'spy', validator: { validate: unreachable } }),
    );
    const items = [1, 2, 3];
    for (const value of [items, new Set(items), new Map(items.entries()), { ...items }]) {
      expect(issuesOf(Free, { value }, { maxItems: 2 })).eql([
        { path: ['value'], rule: 'maxItems', message: 'value must contain no more than 2 items' },
      ]);
      const Held = classWith(Allow());
      expect(faultsOf(Held, instanceOf(Held as any, { value: [value] }), { maxItems: 2 })).eql(['value.0 maxItems']);
      expect(faultsOf(Held, { value }, { maxItems: 3 })).eql([]);
    }
    expect(ran).false;
    expect(faultsOf(Link, { a: 1, b: 2, c: 3 }, { maxItems: 2 })).eql(['maxItems']);
  });

  it('hold for what a transform gives', () => {
    const Parsed = classWith(
      Transform(({ value }) => JSON.parse(value)),
      Allow(),
    );
    expect(faultsOf(Parsed, { value: '[[[1]]]' }, { maxDepth: 3 })).eql(['value.0.0 maxDepth']);
  });

  it('report the first 100 issues', () => {
    const faults = faultsOf(Link, { links: Array.from({ length: 5000 }, () => ({ id: 'x' })) });
    expect(faults).eql(Array.from({ length: 100 }, (_, at) => `links.${at}.id isInt`));
  });

  it('refuse huge input in a process with a 128 MB heap', () => {
    const args = [...process.execArgv, '--max-old-space-size=128', join(__dirname, 'fixtures/huge-input.js')];
    expect(JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }))).eql({
      deepClass: ['maxDepth'],
      deepData: ['maxDepth'],
      manyObjects: ['maxItems'],
      sparse: ['maxItems'],
      manyKeys: ['maxItems'],
      manyUnknownKeys: ['maxItems'],
      manyIssues: Array(100).fill('whitelistValidation'),
    });
  });
});
