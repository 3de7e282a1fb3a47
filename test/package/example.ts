import { codeBlocksOf, promisedOutputOf } from '../support/project';

const [{ code: example }] = codeBlocksOf('README.md');

/** What the README's example says that it prints. */
export const promised = promisedOutputOf(example);

/** Writes the example as example.ts, .cts and .mts, with a strict tsconfig.json that builds into out/. */
export function writeExample(project) {
  const compilerOptions = {
    target: 'ES2022',
    module: 'node16',
    outDir: 'out',
    strict: true,
    exactOptionalPropertyTypes: true,
    types: ['node'],
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  project.write('tsconfig.json', { compilerOptions, include: ['*.cts', '*.mts', 'example.ts'] });
  for (const ending of ['ts', 'cts', 'mts']) project.write(`example.${ending}`, example);
  project.write(
    'types.cts',
    `import { Command, type Bus, type SendOptions } from 'cqs-pipeline';
    // "tsc --init" turns exactOptionalPropertyTypes on, and a caller is often nobody.
    export const options: SendOptions = { principal: undefined };
    class Save extends Command { count!: number; }
    // @ts-expect-error
    export const wrong = (bus: Bus) => bus.send(Save, { count: 'one' });`,
  );
}
