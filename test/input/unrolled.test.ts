import { expect } from 'chai';
import fc from 'fast-check';
import { unrolled } from '../../src/input/plan/unrolled';

const ATOMS = String.raw`a 1 \d \w \\ \\d \[ \] \c [a1] [^a] [\]a] [[a] [] [^] [\\] ] { \u0061 \u{61} \1 (a|1) (?<=\d{2})`;
const COUNTS = ['', '', '{0}', '{1}', '{2}', '{2}', '{3}', '{2}?', '{2,}', '{1,2}', '?', '+'];

describe('a pattern that is unrolled for speed', () => {
  it('has its exact counts written out', () => {
    expect(unrolled(/^[A-Z]{2}-\d{3}\w{1,2}$/i)).to.deep.equal(/^[A-Z][A-Z]-\d\d\d\w{1,2}$/i);
  });

  it('matches what the pattern matches', () => {
    const part = fc.tuple(fc.constantFrom(...ATOMS.split(' ')), fc.constantFrom(...COUNTS));
    const texts = fc.array(fc.string({ unit: fc.constantFrom(...'aa11Ad\\[]{c'), maxLength: 6 }), { minLength: 10 });
    let changed = 0;
    const agrees = fc.property(
      fc.array(part, { maxLength: 3 }),
      fc.constantFrom(...'iuvs'),
      texts,
      (parts, flag, all) => {
        let regex;
        try {
          regex = new RegExp(parts.flat().join(''), flag);
        } catch {
          return true;
        }
        const quick = unrolled(regex);
        if (quick !== regex) changed++;
        return all.every((text) => JSON.stringify(quick.exec(text)) === JSON.stringify(regex.exec(text)));
      },
    );
    fc.assert(agrees, { seed: 20_261_224, numRuns: 2000 });
    expect(changed).to.be.above(100);
  });
});
