import { deepStrictEqual, ok } from 'node:assert';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { plainToInstance } from 'class-transformer';
import { validateSync } from 'class-validator';
import { InvalidInputError, schemaOf, type Class } from 'cqs-pipeline';
import { z } from 'zod';
import { entryOf } from '../../src/input/entry';
import { Planner } from '../../src/input/plan/planner';
import { refusalNow } from '../../src/input/run/conclude';
import { orderByHand, renameByHand } from './input-by-hand';
import { compare, cycling } from './measure';
import { Order, Priority, Rename, SKU } from './order';

/** Gives the valid value, or nothing. */
export type Parse = (input: unknown) => unknown;

export const OURS = 'cqs-pipeline';
export const INTERPRETED = 'cqs-pipeline, no code generation';
export const STOCK = 'class-transformer + class-validator';
export const ZOD = 'zod, compiled (no instance)';
export const BY_HAND = 'hand-written';
const AJV = 'ajv (only checks)';
const ARKTYPE = 'arktype (only checks)';

export function ours(Class: Class): Parse {
  const schema = schemaOf(Class);
  return (input) => {
    const outcome = schema.safeParse(input);
    return outcome.ok ? outcome.value : undefined;
  };
}

/** mitata generates code itself, so it cannot run where Node forbids that. This takes the path that is taken there. */
function interpreted(Class: Class): Parse {
  const planner = new Planner({}, { generatesCode: false });
  const plan = planner.complete(() => planner.planOf(Class, 'check'));
  return entryOf(plan, planner.settings, (run) => void new InvalidInputError(...refusalNow(run)));
}

/** The way that the bus and `parse` refuse: with an error that has a stack trace. */
export function throwing(Class: Class): Parse {
  const { parse } = schemaOf(Class);
  return (input) => {
    try {
      return parse(input);
    } catch {
      return undefined;
    }
  };
}

export function stock(Class: Class): Parse {
  return (input) => {
    const instance = plainToInstance(Class as new () => object, input);
    return validateSync(instance, { whitelist: true, forbidNonWhitelisted: true }).length === 0 ? instance : undefined;
  };
}

export function zod(schema: z.ZodType): Parse {
  const compiled = z.compile(schema);
  return (input) => compiled.safeParse(input).data;
}

function ajv(schema: object): Parse {
  const validate = addFormats(new Ajv({ allErrors: true })).compile(schema);
  return (input) => (validate(input) ? input : undefined);
}

const text = (minLength: number, maxLength: number) => ({ type: 'string', minLength, maxLength });

function strict(properties: object, optional?: string): object {
  const required = Object.keys(properties).filter((key) => key !== optional);
  return { type: 'object', properties, required, additionalProperties: false };
}

export const zodOrder = z.strictObject({
  customerId: z.uuid(),
  priority: z.enum(Priority),
  isGift: z.boolean(),
  note: z.string().max(200).nullish(),
  address: z.strictObject({
    street: z.string().min(1).max(100),
    city: z.string().min(1).max(60),
    zip: z.string().min(1).max(12),
  }),
  lines: z.array(
    z.strictObject({ sku: z.string().regex(SKU), quantity: z.int().min(1).max(1000), price: z.number().min(0) }),
  ),
});

/** Every contender, for the order and for the flat command. */
export async function contenders() {
  const { type } = await import('arktype');
  const arktype =
    (schema: Parse): Parse =>
    (input) =>
      schema(input) instanceof type.errors ? undefined : input;
  const order = {
    [OURS]: ours(Order),
    [INTERPRETED]: interpreted(Order),
    [STOCK]: stock(Order),
    [ZOD]: zod(zodOrder),
    [AJV]: ajv(
      strict(
        {
          customerId: { type: 'string', format: 'uuid' },
          priority: { enum: Object.values(Priority) },
          isGift: { type: 'boolean' },
          note: { ...text(0, 200), nullable: true },
          address: strict({ street: text(1, 100), city: text(1, 60), zip: text(1, 12) }),
          lines: {
            type: 'array',
            items: strict({
              sku: { type: 'string', pattern: SKU.source },
              quantity: { type: 'integer', minimum: 1, maximum: 1000 },
              price: { type: 'number', minimum: 0 },
            }),
          },
        },
        'note',
      ),
    ),
    [ARKTYPE]: arktype(
      type({
        '+': 'reject',
        customerId: 'string.uuid',
        priority: "'low' | 'normal' | 'high'",
        isGift: 'boolean',
        'note?': 'string <= 200 | null',
        address: { '+': 'reject', street: '1 <= string <= 100', city: '1 <= string <= 60', zip: '1 <= string <= 12' },
        lines: type({ '+': 'reject', sku: SKU, quantity: '1 <= number.integer <= 1000', price: 'number >= 0' }).array(),
      }),
    ),
    [BY_HAND]: orderByHand as Parse,
  };
  const flat = {
    [OURS]: ours(Rename),
    [INTERPRETED]: interpreted(Rename),
    [STOCK]: stock(Rename),
    [ZOD]: zod(z.strictObject({ id: z.int().min(1), name: z.string().min(1).max(100), isPublic: z.boolean() })),
    [AJV]: ajv(strict({ id: { type: 'integer', minimum: 1 }, name: text(1, 100), isPublic: { type: 'boolean' } })),
    [ARKTYPE]: arktype(
      type({ '+': 'reject', id: 'number.integer >= 1', name: '1 <= string <= 100', isPublic: 'boolean' }),
    ),
    [BY_HAND]: renameByHand as Parse,
  };
  return { order, flat };
}

/** Fails unless each contender gives back the data of each valid input, and refuses each of the others. */
export function verify(all: Record<string, Parse>, valid: readonly unknown[], invalid: readonly unknown[]): void {
  for (const [name, parse] of Object.entries(all)) {
    for (const input of valid) deepStrictEqual(JSON.parse(JSON.stringify(parse(input) ?? null)), input, name);
    for (const input of invalid) ok(parse(input) === undefined, `${name} accepts ${JSON.stringify(input)}`);
  }
}

/** Times each contender on the inputs. */
export function race<Name extends string>(
  title: string,
  all: Record<Name, Parse>,
  inputs: readonly unknown[],
  rounds?: number,
) {
  const entries = Object.entries<Parse>(all).map(([name, parse]) => [name, cycling(inputs, parse)]);
  return compare(title, Object.fromEntries(entries) as Record<Name, () => unknown>, { rounds });
}
