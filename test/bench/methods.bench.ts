import { IsBoolean, IsInt, IsString, Length, Max, Min } from 'class-validator';
import { AllowAnonymous, Arg, Checked, Invariant, Returns, Valid } from 'cqs-pipeline';
import { authorization, createBus, exceptionHandling, retry, validation } from 'cqs-pipeline';
import { z } from 'zod';
import { compare, cycling, record } from './measure';

const calls = Array.from({ length: 64 }, (_, at) => ({ name: `item-${at}`, count: at + 1 }));

class Line {
  @Length(1, 20) name!: string;
  @IsInt() @Min(1) count!: number;
}

class Bare {
  total = 0;

  add(name: string, count: number): number {
    return (this.total = name.length + count);
  }
}

class ByHand {
  total = 0;

  add(name: string, count: number): number {
    if (typeof name !== 'string' || name.length < 1 || name.length > 20) throw new TypeError('name');
    if (!Number.isInteger(count) || count < 1) throw new TypeError('count');
    return (this.total = name.length + count);
  }
}

@AllowAnonymous()
class Stock {
  total = 0;

  @Checked()
  add(@Arg(Length(1, 20)) name: string, @Arg(IsInt(), Min(1)) count: number): number {
    return (this.total = name.length + count);
  }

  @Checked()
  addSome(@Arg(Length(1, 20)) name: string, @Arg(IsInt(), Min(1)) count = 1): number {
    return (this.total = name.length + count);
  }

  @Checked()
  @Returns(IsInt())
  addAndTell(@Arg(Length(1, 20)) name: string, @Arg(IsInt(), Min(1)) count: number): number {
    return (this.total = name.length + count);
  }

  @Checked()
  addLine(@Valid(Line) { name, count }: Line): number {
    return (this.total = name.length + count);
  }
}

@Checked()
class Guarded {
  total = 0;

  add(@Arg(Length(1, 20)) name: string, @Arg(IsInt(), Min(1)) count: number): number {
    return (this.total = name.length + count);
  }

  @Invariant()
  isNotNegative(): boolean {
    return this.total >= 0;
  }
}

/** An app has many checked methods. With only one, the optimizer would fit all shared code to it. */
function useOtherMethods(): void {
  const contracts = [
    [IsString(), 'text'],
    [IsBoolean(), true],
    [Max(9), 1.5],
  ] as const;
  for (let at = 0; at < 12; at++) {
    const [rule, value] = contracts[at % contracts.length];
    const Other = new Function(`return class { f${at} = 0; run(a) { return this.f${at}++ ? a : ${at}; } }`)();
    Arg(rule)(Other.prototype, 'run', 0);
    const other = new (Checked()(Other) as any)();
    for (let call = 0; call < 20_000; call++) other.run(value);
  }
}

async function main(): Promise<void> {
  useOtherMethods();
  const [bare, byHand, stock, guarded] = [new Bare(), new ByHand(), new Stock(), new Guarded()];
  const [name, count] = [z.string().min(1).max(20), z.number().int().min(1)];
  const zod = z.function({ input: [name, count] }).implement((name, count) => bare.add(name, count));

  const ns = await compare('A sync method with two simple contracts', {
    'by hand': cycling(calls, ({ name, count }) => byHand.add(name, count)),
    '@Checked': cycling(calls, ({ name, count }) => stock.add(name, count)),
    'z.function': cycling(calls, ({ name, count }) => zod(name, count)),
    unchecked: cycling(calls, ({ name, count }) => bare.add(name, count)),
  });
  record('@Checked over checks by hand', ns['@Checked'] - ns['by hand'], 'ns');
  record('allowed: 3x, or 25 ns more', Math.max(2 * ns['by hand'], 25), 'ns');

  const zodLine = z.function({ input: [z.strictObject({ name, count })] }).implement(({ count }) => count);
  await compare('A method that takes an object', {
    '@Valid': cycling(calls, (line) => stock.addLine(line)),
    'z.function': cycling(calls, (line) => zodLine(line)),
  });

  const decorators = [exceptionHandling(), authorization(), validation(), retry()];
  const served = createBus({ services: [Stock], decorators }).resolve(Stock);
  await compare('What the other features add', {
    '@Checked': cycling(calls, ({ name, count }) => stock.add(name, count)),
    'a default': cycling(calls, ({ name }) => stock.addSome(name)),
    '@Returns': cycling(calls, ({ name, count }) => stock.addAndTell(name, count)),
    '@Invariant': cycling(calls, ({ name, count }) => guarded.add(name, count)),
    'on a bus, with four decorators': cycling(calls, ({ name, count }) => served.add(name, count)),
  });
}

void main();
