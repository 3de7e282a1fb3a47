import { createHash } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { digestOf, fingerprintOf } from '../../src/values';

const sha256 = (text) => createHash('sha256').update(text).digest('hex');

/** The stored format, said as plainly as it can be. */
function sortedJson(value) {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(sortedJson).join()}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${sortedJson(value[key])}`).join()}}`;
}

describe('a fingerprint', () => {
  it('is the SHA-256 of JSON with sorted keys, also where a part occurs several times', () => {
    fc.assert(
      fc.property(fc.json({ depthSize: 'large' }), (text) => {
        const part = JSON.parse(text);
        const input = [part, { part, long: 'x'.repeat(300) }, Array(12).fill(part)];
        return fingerprintOf(input) === sha256(sortedJson(input));
      }),
      { seed: 16, numRuns: 200 },
    );
  });

  it('quotes each character as JSON does', () => {
    const texts = [...Array(256).keys(), 0x2028, 0xd800].map((code) => `a${String.fromCharCode(code)}`);
    expect(fingerprintOf(texts)).to.equal(sha256(JSON.stringify(texts)));
  });

  it('is that of large input at a great depth, whose text is not copied at each level', () => {
    const text = `${'{"a":[1,'.repeat(500)}"${'x'.repeat(900_000)}"${']}'.repeat(500)}`;
    const { join } = Array.prototype;
    let copied = 0;
    Array.prototype.join = function (separator) {
      const joined = join.call(this, separator);
      copied += joined.length;
      return joined;
    };
    try {
      expect(fingerprintOf(JSON.parse(text))).to.equal(sha256(text));
    } finally {
      Array.prototype.join = join;
    }
    expect(copied).to.be.below(2 * text.length);
  });

  it('is refused for input whose shared parts unfold to gigabytes', () => {
    let aliases: unknown = 'lol';
    for (let level = 0; level < 12; level++) aliases = Array(10).fill(aliases);
    expect(() => fingerprintOf(aliases)).to.throw('it repeats its parts too often');
    expect(() => fingerprintOf(['x'.repeat(2 ** 27 + 1)])).to.throw('it holds too much text');
  });

  it('takes a file by its bytes, and reads all else before it returns', async () => {
    const [one, two] = [new Blob(['one']), new Blob(['two'])];
    const input = { amount: 1, scans: [one, one, one] };
    const first = fingerprintOf(input);
    input.amount = 2;
    expect(await first).to.equal(await fingerprintOf({ amount: 1, scans: [1, 2, 3].map(() => new Blob(['one'])) }));
    expect(await fingerprintOf([one, two])).not.to.equal(await fingerprintOf([two, one]));
    expect(await fingerprintOf([one])).to.equal(sha256(`[File[[null,""],${sha256('one')}]]`));
    expect(() => digestOf([one], 'typed')).to.throw('it holds a Blob');
  });
});
