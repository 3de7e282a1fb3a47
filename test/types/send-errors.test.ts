import { expect } from 'chai';
import { typeCheck } from '../support/type-check';

const program = (code) => `
  import { Command, type Bus, type Class, type CommandOrQuery, type Context, type Sender } from 'cqs-pipeline';
  import type { ResultOf, SendArguments, SendOptions } from 'cqs-pipeline';
  class Save extends Command<string> { name!: string; count!: number; }
  declare const bus: Bus, context: Context;
  ${code}`;

// An error about a value's type stands at its field, which is on a line of its own here.
const mistakes = {
  'a wrong type': [`bus.send(Save, { name: 'a',\n count: 'x' });`, /Type 'string' is not assignable to type 'number'/],
  'a missing field': [`bus.send(Save, { name: 'a' });`, /Property 'count' is missing/],
  'an unknown field': [`context.send(Save, { name: 'a', count: 1, size: 2 });`, /'size' does not exist/],
  'a wrong option': [`bus.send(Save, { name: 'a', count: 1 }, { locales: 'de' });`, /'locales' does not exist/],
};

const released = `
  type Released = {
    <M extends CommandOrQuery>(Message: Class<M>, ...rest: SendArguments<NoInfer<M>>): Promise<ResultOf<M>>;
    <M extends CommandOrQuery>(message: M, options?: SendOptions): Promise<ResultOf<M>>;
  };
  const before: Released = bus.send;
  const now: Sender['send'] = before;
  const fake: Sender['send'] = async (message, input): Promise<any> => [message, input];
  const spied: Parameters<Sender['send']> = [new Save(), { locale: 'de' }];`;

for (const compiler of ['typescript', 'typescript-7']) {
  describe(`send, under ${compiler}`, () => {
    const pathOf = (title) => `${title.replaceAll(' ', '-')}.ts`;
    let errors;
    before(function () {
      this.timeout(300_000);
      const files = new Map(Object.entries(mistakes).map(([title, [code]]) => [pathOf(title), program(code)]));
      errors = typeCheck(files.set('released.ts', program(released)), compiler);
    });

    for (const [title, [, explanation]] of Object.entries(mistakes)) {
      it(`explains ${title}`, () => expect(errors.get(pathOf(title)).join()).to.match(explanation));
    }

    if (compiler === 'typescript-7') {
      it('points at the field', () => expect(errors.get(pathOf('a wrong type')).join()).to.match(/^line 7:/));
    }

    it('still has the type that it was released with', () => expect(errors.get('released.ts')).to.eql([]));
  });
}
