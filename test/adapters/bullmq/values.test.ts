import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { Exclude, Transform, Type } from 'class-transformer';
import { Allow, IsDate, IsOptional, IsString, ValidateNested } from 'class-validator';
import { AllowAnonymous, Command, InvalidInputError, Named, UnexpectedError, validation } from 'cqs-pipeline';
import fc from 'fast-check';
import { handlerOf, rejectionOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { open, recorder, rigOn, usual } from './rig';

const shout = Transform(({ value }) => `${value}!`);

class Tag {
  @shout @IsString() text!: string;
}

class Link extends Tag {
  @IsString() kind = 'link';
}

class Sealed {
  #text = 'a';
  @IsString() get text() {
    return this.#text;
  }
}

const kinds = { property: 'kind', subTypes: [{ name: 'link', value: Link }] };

@Named('post')
class Post extends Command {
  @shout @IsString() title!: string;
  @IsOptional() @IsDate() at?: Date;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Tag) tags?: Tag[];
  @IsOptional() @ValidateNested() @Type(() => Tag, { discriminator: kinds }) link?: Link;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Tag) set?: Set<Tag>;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Tag) map?: Map<string, Tag>;
  @IsOptional() @ValidateNested() @Type(() => Post) reply?: Post;
  @IsOptional() @ValidateNested() @Type(() => Sealed) sealed?: Sealed;
}

@Named('echo')
class Echo extends Command<unknown> {
  @Allow() value: unknown;
}

const Echoer = handlerOf(Echo, ({ value }) => value, [AllowAnonymous()]);
const built = (Class, data) => Object.assign(new Class(), data);

describeWithRedis('values in jobs', (server) => {
  const rig = rigOn(server);

  it('give the handler what send gives it: transformed once, and not at all in an instance', async () => {
    const { seen, Handler } = recorder(Post);
    const { bus, queue, work } = rig([Handler]);
    work();
    class Form {
      title = 'a';
    }
    for (const input of [
      { title: 'a', at: new Date(5), tags: [{ text: 'b' }], reply: undefined },
      { title: 'a', tags: [{ text: 'b' }, built(Tag, { text: 'c' })], link: built(Link, { text: 'd' }) },
      { title: 'a', reply: built(Post, { title: 'b', tags: [built(Tag, { text: 'c' })] }) },
      built(Post, { title: 'a', at: new Date(5), tags: [{ text: 'b' }] }),
      { title: 'a', set: new Set([{ text: 'b' }, built(Tag, { text: 'c' }), built(Tag, { text: 'd' })]) },
      {
        title: 'a',
        map: new Map([
          ['b', { text: 'b' }],
          ['c', built(Tag, { text: 'c' })],
        ]),
      },
      new Form(),
    ]) {
      await bus.send(Post, input);
      await (await (input instanceof Post ? queue.enqueue(input) : queue.enqueue(Post, input))).result();
      const [sent, queued] = seen.splice(0);
      expect(describeClasses(queued)).to.eql(describeClasses(sent));
    }
  });

  it('are stored raw, as they were at the call', async () => {
    const { queue, dataOf } = rig([recorder(Post).Handler]);
    const input = { title: 'a', tags: [{ text: 'b' }] };
    const job = queue.enqueue(Post, input);
    input.tags[0].text = 'changed';
    expect((await dataOf(await job)).input).to.eql({ title: 'a', tags: [{ text: 'b' }] });
  });

  it('are read at the call with their dates and options, also in a list, though a decorator waits', async () => {
    @Named('pay')
    class Pay extends Command {
      @Allow() amount!: number;
      @Allow() due!: Date;
    }
    const waiting = {
      name: 'waiting',
      stage: 'observe',
      wrap:
        (next) =>
        async (...call) =>
          next(...(await call)),
    };
    const { queue, dataOf } = rig([recorder(Pay).Handler], { decorators: [...usual(), waiting] });
    const [input, options] = [{ amount: 0, due: new Date(0) }, { idempotencyKey: '' }];
    const pending = [1, 2, 3, 4].map((amount) => {
      [input.amount, options.idempotencyKey] = [input.due.setTime(amount), `k${amount}`];
      return amount % 2 ? queue.enqueue(Pay, input, options) : queue.enqueueAll(Pay, [input], options);
    });
    const stored = await Promise.all((await Promise.all(pending)).flat().map(dataOf));
    expect(stored.map(({ input, idempotencyKey }) => [input.amount, Date.parse(input.due.v), idempotencyKey])).to.eql([
      [1, 1, 'k1'],
      [2, 2, 'k2:0'],
      [3, 3, 'k3'],
      [4, 4, 'k4:0'],
    ]);
  });

  it("are read in the enqueue's time zone", async () => {
    @Named('meet')
    class Meet extends Command<string> {
      @Type(() => Date) @IsDate() at!: Date;
    }
    const { queue, work } = rig([handlerOf(Meet, ({ at }) => at.toISOString(), [AllowAnonymous()])]);
    work();
    const job = await queue.enqueue('meet', { at: '2030-07-01T09:30' }, { coerce: true, timeZone: 'Europe/Berlin' });
    expect(await job.result()).to.equal('2030-07-01T07:30:00.000Z');
  });

  it('stay raw though a transform changes what it is given', async () => {
    @Named('append')
    class Append extends Command<string[]> {
      @Transform(({ value }) => (value.push('added'), value)) @Allow() list!: string[];
    }
    const { queue, work } = rig([handlerOf(Append, ({ list }) => list, [AllowAnonymous()])]);
    work();
    expect(await (await queue.enqueue(Append, { list: [] })).result()).to.eql(['added']);
  });

  it('come back equal, as input and as a result', async () => {
    const { queue, work } = rig([Echoer]);
    work({ concurrency: 10 });
    const anything = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, maxDepth: 3 });
    const values = [
      ...[undefined, null, 0, false, '', NaN, -0, -Infinity, '\ud800\0', [undefined], Buffer.from('é')],
      new Uint8Array([0, 255]),
      { $: 'Date', v: 1 },
      [{ $: 'Instance' }],
      new Map([[new Date(1), new Set([2n])]]),
      JSON.parse('{ "__proto__": { "constructor": 1 }, "toJSON": "text" }'),
      Object.defineProperty({}, '__proto__', { value: new Date(3), enumerable: true }),
      ...fc.sample(anything, { seed: 6, numRuns: 200 }).filter(hasNoEmptyKey),
    ];
    const jobs = await queue.enqueueAll(
      Echo,
      values.map((value) => ({ value })),
    );
    const results = await Promise.all(jobs.map((job) => job.result()));
    const differing = values.filter((value, at) => !isDeepStrictEqual(results[at], value));
    expect(differing).to.eql([]);
    expect(String(await (await queue.enqueue(Echo, { value: new Date(NaN) })).result())).to.equal('Invalid Date');
  });

  it('are refused, with their place, if no job can hold them', async () => {
    const { queue, stored } = rig([Echoer, recorder(Post).Handler]);
    for (const [Message, input, path, what] of [
      [Echo, { value: [() => {}] }, ['value', 0], '0 is a function'],
      [Echo, { value: { link: new URL('a:b') } }, ['value', 'link'], 'link is an instance of URL'],
      [Post, { title: 'a', sealed: new Sealed() }, ['sealed'], 'sealed is an instance of Sealed'],
    ] as any[]) {
      const error = await rejectionOf(queue.enqueue(Message, input));
      expect(error).to.be.instanceOf(InvalidInputError);
      const message = `${what}, which a job cannot hold. Pass plain data.`;
      expect(error.issues).to.eql([{ path, rule: 'isStorable', message }]);
    }
    const cycle: any = {};
    cycle.value = cycle;
    expect((await rejectionOf(queue.enqueue(Echo, cycle))).issues[0].rule).to.equal('maxDepth');
    expect(await stored()).to.equal(0);
  });

  it('may be as deep as a schema allows', async () => {
    const { queue, work } = rig([handlerOf(Echo, ({ value }) => value)], {
      decorators: [validation({ maxDepth: 500 })],
    });
    work();
    const value = Array.from({ length: 495 }).reduce((inner) => ({ inner }), new Date(1));
    const result = await (await queue.enqueue(Echo, { value })).result();
    expect(JSON.stringify(result)).to.equal(JSON.stringify(value));
  });

  it('lose in a result what their class excludes', async () => {
    class User {
      since = new Date(7);
      @Exclude() hash = 'secret';
    }
    const Find = open('find', () => [new User(), new URL('a:b')]);
    const { queue, work } = rig([Find]);
    work();
    expect(await (await queue.enqueue(Find)).result()).to.eql([{ since: new Date(7) }, 'a:b']);
  });

  it('do not fail a job that took effect, if its result cannot be stored', async () => {
    const Odd = open('odd', () => /odd/);
    const { queue, work, errors } = rig([Odd]);
    work();
    const job = await queue.enqueue(Odd);
    expect(await rejectionOf(job.result())).to.be.instanceOf(UnexpectedError);
    expect(await queue.bullmq.getJobState(job.id)).to.equal('completed');
    expect(errors.map(({ message, cause }) => [message, cause.message])).to.eql([
      ['The result of odd cannot be stored.', 'it holds a RegExp, which hides its state and has no toJSON'],
    ]);
  });
});

/** The data, with each object's class beside it. */
function describeClasses(value) {
  if (typeof value !== 'object' || value instanceof Date) return value;
  const members = value instanceof Set || value instanceof Map ? [...value] : value;
  const entries = Object.entries(members).filter(([, member]) => member !== undefined);
  return [value.constructor.name, entries.map(([key, member]) => [key, describeClasses(member)])];
}

/** A key that holds undefined is not stored. */
function hasNoEmptyKey(value) {
  if (typeof value !== 'object' || value === null) return true;
  if (Symbol.iterator in value) return [...value].every(hasNoEmptyKey);
  return Object.values(value).every((member) => member !== undefined && hasNoEmptyKey(member));
}
