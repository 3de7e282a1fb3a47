import { OURS, ours, race, STOCK, stock, verify, ZOD, zod } from './input-contenders';
import { shapes } from './input-shapes';
import { record } from './measure';

async function main(): Promise<void> {
  for (const { title, Class, zod: schema, inputs } of shapes) {
    const all = { [OURS]: ours(Class), [STOCK]: stock(Class), [ZOD]: zod(schema) };
    const [first] = inputs as [object];
    const faulty = ['extra', ...Object.keys(first)].map((key) => ({ ...first, [key]: true }));
    verify(all, inputs, faulty);
    const ns = await race(title, all, inputs);
    record(`${title}, against stock`, ns[STOCK] / ns[OURS], 'times as fast');
    record(`${title}, against compiled zod`, ns[OURS] / ns[ZOD], 'times its time');
  }
}

void main();
