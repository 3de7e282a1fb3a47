import { IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { container } from 'tsyringe';

export const operations = Array.from({ length: 1000 }, () => {
  class Double extends cqs.Command<number> {
    @IsInt() value: number;
  }
  @cqs.Handles(Double)
  @cqs.Authorize()
  class DoubleHandler {
    async handle({ value }) {
      return value * 2;
    }
  }
  return { Double, DoubleHandler };
});

export const busWith = (count) =>
  cqs.createBus({
    handlers: operations.slice(0, count).map(({ DoubleHandler }) => DoubleHandler),
    decorators: [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), cqs.retry()],
    container: container.createChildContainer(),
  });

// Run as a program, it prints the milliseconds of a process's first createBus.
if (require.main === module) {
  const start = performance.now();
  busWith(Number(process.argv[2]));
  console.log(performance.now() - start);
}
