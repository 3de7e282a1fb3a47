import { expect } from 'chai';
import { Handles, Query } from 'cqs-pipeline';
import { container, inject } from 'tsyringe';
import { busOf, problemsOf } from '../support/buses';

describe('a provider that holds nothing', () => {
  class Read extends Query<unknown[]> {}
  @Handles(Read)
  class ReadHandler {
    constructor(@inject('setting') private readonly setting: unknown) {}
    handle() {
      return [this.setting];
    }
  }
  const busWith = (provider) =>
    busOf([ReadHandler], [], container.createChildContainer().register('setting', provider));

  it('is injected if it is a value', async () => {
    for (const useValue of [undefined, null]) expect(await busWith({ useValue }).send(Read)).to.eql([useValue]);
  });

  it('is a start-up error if it is a class, a token or a factory', () => {
    for (const key of ['useClass', 'useToken', 'useFactory']) {
      expect(problemsOf(() => busWith({ [key]: undefined })).join()).to.include('look for a circular import');
    }
  });
});
