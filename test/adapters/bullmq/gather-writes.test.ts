import { expect } from 'chai';
import { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { gatherWrites } from '../../../src/adapters/bullmq/gather-writes';

describe('the commands of one tick', () => {
  it('leave in order, in writes of a few kilobytes', async () => {
    const writes: string[] = [];
    const stream = new Writable({
      writev(chunks, done) {
        writes.push(chunks.map(({ chunk }) => String(chunk)[0]).join(''));
        done();
      },
    });
    for (const letter of 'abcdefg') {
      gatherWrites({ stream } as any);
      stream.write(letter.repeat(1500));
    }
    expect(writes).eql(['abc', 'def']);
    await setImmediate();
    expect([writes, stream.writableCorked]).eql([['abc', 'def', 'g'], 0]);
  });
});
