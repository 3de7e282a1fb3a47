import { expect } from 'chai';
import { canGenerate, js } from '../../src/input/generate/code';

describe('generated code', () => {
  it('is used unless Node forbids it', () => {
    expect(canGenerate).equal(!process.execArgv.includes('--disallow-code-generation-from-strings'));
  });

  it('takes no text, nor anything that poses as code', () => {
    for (const piece of ['run()', { text: 'run()' }, ['run()'], NaN]) {
      expect(() => js`${piece as never}`).throws(TypeError, 'Only code and whole numbers');
    }
  });
});
