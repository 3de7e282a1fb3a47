import 'reflect-metadata';
import { Length } from 'class-validator';
import { Command, Decorates, Handles, Inner, decorate, retry, validation } from 'cqs-pipeline';
import type { Context, Handler, Message } from 'cqs-pipeline';

class AddTag extends Command<number> {
  @Length(1, 10) tag!: string;
}

@Handles(AddTag)
class AddTagHandler implements Handler<AddTag> {
  constructor(private readonly tags: string[]) {}

  handle({ tag }: AddTag): number {
    return this.tags.push(tag);
  }
}

@Decorates({ name: 'announce' })
class Announce implements Handler {
  constructor(
    @Inner() private readonly inner: Handler,
    private readonly say: (line: string) => void,
  ) {}

  handle(message: Message, context: Context): unknown {
    this.say(`running ${context.operation.name}`);
    return this.inner.handle(message, context);
  }
}

// No bus and no container: `new` composes classes, and `decorate` adds any decorator.
const announced = new Announce(new AddTagHandler([]), console.log);
const addTag = decorate(announced, [validation(), retry()], { message: AddTag });

async function main(): Promise<void> {
  console.log(`${await addTag.handle({ tag: 'parser' })} tag`);
  await addTag.handle({ tag: '' }).catch((error: Error) => console.log(error.message));
}
void main();
