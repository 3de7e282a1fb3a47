import assert from 'node:assert/strict';
import { expect, use } from 'chai';
import { IsNotEmpty } from 'class-validator';
import { Authorize, Command, DomainEvent, Handles, InvalidInputError, Query, Rules } from 'cqs-pipeline';
import { TransientError, type Clock, type Context } from 'cqs-pipeline';
import { chaiOutcomes, createHarness, testContext } from 'cqs-pipeline/testing';
import type { ChaiLike, HandlerCall, Harness, HarnessOptions, NestedSend, VirtualClock } from 'cqs-pipeline/testing';

class IsNew {
  check = ({ tag }: { tag: string }): boolean => tag !== 'old';
}

@Authorize('tags:write')
@Rules(IsNew)
class AddTag extends Command<number> {
  @IsNotEmpty() tag!: string;
}

@Authorize()
class CountTags extends Query<number> {}

class TagAdded extends DomainEvent {}

abstract class TagStore {
  abstract count(): number;
}

@Handles(AddTag)
class AddTagHandler {
  async handle(_add: AddTag, { publish, send }: Context): Promise<number> {
    await publish(new TagAdded());
    return send(CountTags, {});
  }
}

@Handles(CountTags)
class CountTagsHandler {
  constructor(private readonly store: TagStore) {}

  handle(): number {
    return this.store.count();
  }
}

export async function testsHandlers(): Promise<void> {
  const plugin: (chai: ChaiLike) => void = chaiOutcomes;
  use(plugin);
  const options: HarnessOptions = {
    handlers: [AddTagHandler, CountTagsHandler],
    provide: [[TagStore, { count: () => 4 }]],
    principal: { id: 'ann', permissions: ['tags:write'] },
  };
  const app: Harness = createHarness(options);
  expect(await app.trySend(AddTag, { tag: '' }))
    .to.be.invalidAt('tag', 'isNotEmpty')
    .and.failWith(InvalidInputError);
  expect(await app.trySend(AddTag, { tag: 'old' })).to.breakRule(IsNew);

  app.failNext(AddTag, new TransientError());
  expect(await app.trySend(AddTag, { tag: 'new' })).to.succeed(4);
  const sent: NestedSend[] = [{ from: 'AddTag', message: CountTags, input: {} }];
  assert.deepEqual([app.sent, app.events, app.errors], [sent, [new TagAdded()], []]);
  assert.deepEqual(
    app.calls.map(({ handler, attempt }: HandlerCall) => [handler, attempt]),
    [
      [AddTagHandler, 2],
      [CountTagsHandler, 1],
    ],
  );

  const virtual: VirtualClock = app.clock;
  const clock: Clock = virtual;
  const before = clock.now();
  virtual.advance(50);
  assert.deepEqual([virtual.waits, clock.now() - before], [[100], 50]);
  assert.equal(testContext(AddTag, { principal: { id: 'bob' } }).principal?.id, 'bob');
}
