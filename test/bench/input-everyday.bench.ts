import { Type } from 'class-transformer';
import * as cv from 'class-validator';
import { z } from 'zod';
import { OURS, ours, race, STOCK, stock, verify, ZOD, zod, zodOrder } from './input-contenders';
import { record } from './measure';
import { Order, orderOf, orders, parsed } from './order';

// The classes that an application has most of: formats, and nesting.

class SignUp {
  @cv.IsUUID() id!: string;
  @cv.IsEmail() email!: string;
  @cv.IsUrl() website!: string;
  @cv.IsDateString() birthday!: string;
  @Type(() => Date) @cv.IsDate() startsAt!: Date;
  @cv.IsString() @cv.Length(1, 100) name!: string;
  @cv.IsNumber({ maxDecimalPlaces: 2 }) @cv.Min(0) price!: number;
}

const signUps = parsed((seed) => ({
  id: orderOf(seed).customerId,
  email: `first.last${seed}@mail${seed % 7}.example.com`,
  website: `https://www.example${seed}.com/people/${seed}?from=list`,
  birthday: new Date(seed * 1.5e10).toISOString().slice(0, 10),
  startsAt: new Date(1.8e12 + seed * 123_456_789).toISOString(),
  name: `Person ${seed}`,
  price: (99 + seed * 37) / 100,
}));

const zodSignUp = z.strictObject({
  id: z.uuid(),
  email: z.email(),
  website: z.url(),
  birthday: z.iso.date(),
  startsAt: z.coerce.date(),
  name: z.string().min(1).max(100),
  price: z.number().multipleOf(0.01).min(0),
});

async function against(title: string, all, inputs: readonly object[]): Promise<void> {
  const [first] = inputs;
  verify(
    all,
    inputs,
    ['extra', ...Object.keys(first)].map((key) => ({ ...first, [key]: ['?'] })),
  );
  const ns = await race(title, all, inputs, 25);
  record(`${title}, against stock`, ns[STOCK] / ns[OURS], 'times as fast');
  record(`${title}, against compiled zod`, ns[OURS] / ns[ZOD], 'times its time');
}

async function main(): Promise<void> {
  const signUp = { [OURS]: ours(SignUp), [STOCK]: stock(SignUp), [ZOD]: zod(zodSignUp) };
  const nearMisses = [{ id: 'x' }, { email: 'a@b' }, { website: 'x y' }, { birthday: '2020-13-01' }, { price: 0.001 }];
  verify(
    signUp,
    [],
    nearMisses.map((change) => ({ ...signUps[0], ...change })),
  );
  await against('Sign-up', signUp, signUps);
  await against('Nested order', { [OURS]: ours(Order), [STOCK]: stock(Order), [ZOD]: zod(zodOrder) }, orders);
}

void main();
