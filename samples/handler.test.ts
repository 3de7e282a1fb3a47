import 'reflect-metadata';
import { expect, use } from 'chai';
import { Length } from 'class-validator';
import { Authorize, Command, Handles, TransientError, type Handler } from 'cqs-pipeline';
import { chaiOutcomes, createHarness, type Harness } from 'cqs-pipeline/testing';

use(chaiOutcomes);

abstract class TagStore {
  abstract add(tag: string): number;
}

class AddTag extends Command<number> {
  @Length(1, 10) tag!: string;
}

@Handles(AddTag)
@Authorize('tags:write')
class AddTagHandler implements Handler<AddTag> {
  constructor(private readonly store: TagStore) {}

  handle({ tag }: AddTag): number {
    return this.store.add(tag);
  }
}

describe('AddTag', () => {
  let app: Harness;
  beforeEach(() => {
    const tags: string[] = [];
    app = createHarness({
      handlers: [AddTagHandler],
      provide: [[TagStore, { add: (tag: string) => tags.push(tag) }]],
      principal: { id: 'user-1', permissions: ['tags:write'] },
    });
  });

  it('adds a tag', async () => {
    expect(await app.trySend(AddTag, { tag: 'parser' })).to.succeed(1);
  });

  it('never sees an empty tag, or a caller without the permission', async () => {
    expect(await app.trySend(AddTag, { tag: '' })).to.be.invalidAt('tag');
    expect(await app.trySend(AddTag, { tag: 'parser' }, { principal: { id: 'user-2' } })).to.failWith('forbidden');
    expect(app.calls).to.be.empty;
  });

  it('survives a passing fault, with no real wait', async () => {
    app.failNext(AddTag, new TransientError());
    expect(await app.trySend(AddTag, { tag: 'parser' })).to.succeed(1);
    expect(app.clock.waits).to.eql([100]);
  });
});
