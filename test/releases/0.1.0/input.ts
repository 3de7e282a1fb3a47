import assert from 'node:assert/strict';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsArray, IsBoolean, IsDate, IsEmail, IsInstance, IsInt, IsObject, IsOptional } from 'class-validator';
import { IsString, Length, Min, ValidateNested } from 'class-validator';
import { Command, ConfigurationError, InvalidInputError, IsNotBlank, IsNotDefault, SelfCheck } from 'cqs-pipeline';
import { Validates, fieldsOf, messagesByProperty, schemaOf } from 'cqs-pipeline';
import type { CheckOptions, Class, Defaulted, Fields, Input, Issue, Outcome, ParseOptions } from 'cqs-pipeline';
import type { Report, Schema, SchemaOptions, TranslatableIssue, Validator } from 'cqs-pipeline';

class Line {
  @IsNotBlank() item!: string;
  @IsInt() @Min(1) quantity: Defaulted<number> = 1;
}

class Order {
  @IsNotDefault() @IsInt() id!: number;
  @IsOptional() @Length(1, 20) note?: string | null;
  @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
  @IsOptional() @Expose({ name: 'due_on' }) @Type(() => Date) @IsDate() due?: Date;
  @IsOptional() @IsInstance(Set) @IsString({ each: true }) tags?: Set<string>;
  @IsOptional() @IsInstance(Map) @IsInt({ each: true }) stock?: Map<string, number>;
  @IsOptional() @IsObject() extra?: Record<string, unknown>;
  @Exclude() @IsOptional() hash?: string;

  total(): number {
    return this.lines.reduce((sum, { quantity }) => sum + quantity, 0);
  }
}

function faults(outcome: Outcome<unknown, InvalidInputError>): string[] {
  return outcome.ok ? [] : outcome.error.issues.map(({ path, rule }: Issue) => `${path.join('.')} ${rule}`);
}

export async function parsesInput(): Promise<void> {
  const orders: Schema<Order> = schemaOf(Order);
  const lines = [{ item: 'pen' }, { item: 'ink', quantity: 2 }] as const;
  const input: Input<Order> = { id: 1, lines, tags: ['a'], stock: { pen: 3 }, extra: { any: [1] } };
  const order = orders.parse({ ...input, due_on: '2030-01-02', hash: 'x' });
  assert.ok(order instanceof Order && order.lines[0] instanceof Line);
  assert.equal(order.total(), 3);
  assert.deepEqual([order.due, order.tags, order.hash], [new Date('2030-01-02'), new Set(['a']), undefined]);
  assert.deepEqual(order.stock, new Map([['pen', 3]]));
  assert.equal(await orders.parseAsync(order), order);
  assert.equal(orders.isAsync, false);
  assert.throws(() => orders.parse({ id: 0, lines: [] }), InvalidInputError);

  const refused = await orders.safeParseAsync({ id: '1', lines: [{ item: ' ' }], colour: 'red' });
  assert.deepEqual(faults(refused), ['colour whitelistValidation', 'id isInt', 'lines.0.item isNotBlank']);
  assert.deepEqual(!refused.ok && messagesByProperty(refused.error.issues).id, ['id must be an integer number']);
}

export function takesSchemaOptions(): void {
  class Search {
    @IsInt() page!: number;
    @IsOptional() @IsBoolean() all?: boolean;
    @IsOptional() @IsArray() @IsInt({ each: true }) ids?: number[];
    @IsOptional() @Transform(({ value }) => value.trim()) @IsEmail() mail?: string;
    @IsInt({ groups: ['edit'] }) version?: number;
  }
  const options: SchemaOptions = {
    groups: ['find'],
    coerce: ['page'],
    unknown: 'strip',
    maxDepth: 5,
    maxItems: 3,
    overrides: { isEmail: (value) => value === 'root' },
    translate: ({ property, params, each }: TranslatableIssue, locale) =>
      locale === 'de' ? `${property} ist falsch (${params.length}, ${each})` : undefined,
  };
  const { parse, safeParse } = schemaOf(Search, options);
  const call: ParseOptions = { coerce: true, locale: 'de' };
  const search = parse({ page: '2', all: 'false', ids: '7', mail: ' root ', version: 1 }, call);
  assert.deepEqual({ ...search }, { page: 2, all: false, ids: [7], mail: 'root' });
  assert.throws(() => parse({ page: 'x' }, call), { message: /page ist falsch \(0, false\)/ });
  assert.deepEqual(faults(safeParse({ page: '1', all: 'true' })), ['all isBoolean']);
  assert.deepEqual(faults(safeParse({ page: 1, ids: [1, 2, 3, 4] })), ['ids maxItems']);

  // A program may narrow on what an option can be.
  const policy: 'reject' | 'strip' = 'strip';
  assert.ok(schemaOf(Search, { unknown: policy, coerce: false }));
}

export async function runsValidators(): Promise<void> {
  const always: CheckOptions = { groups: [] };
  class Period {
    @IsInt() from!: number;
    @IsInt() to!: number;

    @SelfCheck(always)
    isOrdered(report: Report): void {
      if (this.to < this.from) report('to', 'to must not be before from');
    }
  }

  @Validates(Period)
  class IsFree implements Validator<Period> {
    constructor(private readonly taken: number) {}

    async validate({ from }: Period, report: Report): Promise<void> {
      if (from === this.taken) report([], 'The period is taken.', 'isFree');
    }
  }
  const periods = schemaOf(Period, {
    validators: [IsFree],
    inject:
      <I>(_Class: Class<I>) =>
      () =>
        new IsFree(3) as I,
  });
  assert.deepEqual(faults(await periods.safeParseAsync({ from: 2, to: 1 })), ['to isOrdered']);
  assert.deepEqual(faults(await periods.safeParseAsync({ from: 3, to: 4 })), [' isFree']);
  assert.throws(() => periods.parse({ from: 1, to: 2 }), ConfigurationError);
}

export function carriesFields(): void {
  const fields: Fields<Pick<Order, 'id' | 'note' | 'lines'>> = fieldsOf(Order).pick('id', 'note', 'lines');
  class EditOrder extends fields
    .omit('note')
    .partial('lines')
    .rename({ id: 'orderId' })
    .onto(Command<number>) {
    @IsString() reason!: string;
  }
  const input: Input<EditOrder> = { orderId: 1, reason: 'late' };
  const edit: Command<number> & { orderId: number; lines?: Line[] } = schemaOf(EditOrder).parse(input);
  assert.deepEqual({ ...edit }, input);
  assert.deepEqual(faults(schemaOf(fieldsOf(Line).onto()).safeParse({ item: '' })), ['item isNotBlank']);
}

export async function isAStandardSchema(): Promise<void> {
  const orders = schemaOf(Order);
  const standard: StandardSchemaV1<Input<Order>, Order> = orders;
  const lines: readonly Input<Line>[] = [{ item: 'pen' }];
  const input: Input<Order> = { id: 1, lines };
  const inferred: StandardSchemaV1.InferInput<typeof orders> = input;
  const back: Input<Order> = inferred;
  const result = await standard['~standard'].validate(back);
  const output: StandardSchemaV1.InferOutput<typeof orders> | undefined = result.issues ? undefined : result.value;
  assert.equal(output?.total(), 1);
  assert.deepEqual([orders['~standard'].version, orders['~standard'].vendor], [1, 'cqs-pipeline']);
  const coerced = await orders['~standard'].validate({ id: '1', lines: [] }, { libraryOptions: { coerce: true } });
  assert.equal(coerced.issues, undefined);
}

export function wrapsASchema(): void {
  function counting<T>(schema: Schema<T>, count: () => void): Schema<T> {
    return { ...schema, parse: (input, options) => (count(), schema.parse(input, options)) };
  }
  let calls = 0;
  assert.equal(counting(schemaOf(Line), () => calls++).parse({ item: 'pen' }).quantity, calls);
}
