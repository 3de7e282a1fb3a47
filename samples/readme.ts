import 'reflect-metadata';
import { IsSemVer, Length } from 'class-validator';
import { Authorize, Command, Handles, createBus, type Handler } from 'cqs-pipeline';
import { authorization, exceptionHandling, retry, validation } from 'cqs-pipeline';

class SaveComponent extends Command<string> {
  @Length(1, 214) name!: string;
  @IsSemVer() version!: string;
}

@Handles(SaveComponent)
@Authorize('components:write')
class SaveComponentHandler implements Handler<SaveComponent> {
  handle({ name, version }: SaveComponent): string {
    return `saved ${name}@${version}`; // Only valid, authorized input gets here.
  }
}

const bus = createBus({
  handlers: [SaveComponentHandler],
  decorators: [exceptionHandling(), authorization(), validation(), retry()],
});

async function main(): Promise<void> {
  const principal = { id: 'user-1', permissions: ['components:write'] };
  console.log(await bus.send(SaveComponent, { name: 'left-pad', version: '1.3.0' }, { principal }));
  // saved left-pad@1.3.0

  const outcome = await bus.trySend(SaveComponent, { name: 'left-pad', version: 'latest' }, { principal });
  if (!outcome.ok) console.log(`${outcome.error.code}: ${outcome.error.message}`);
  // invalid_input: version must be a Semantic Versioning Specification
}
void main();
