import 'reflect-metadata';
import { Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsEnum,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  IsUUID,
  Length,
  Matches,
  Max,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';
import type { Input } from 'cqs-pipeline';

export const SKU = /^[A-Z]{3}-\d{4}$/;

export enum Priority {
  Low = 'low',
  Normal = 'normal',
  High = 'high',
}

export class Address {
  @IsString() @Length(1, 100) street!: string;
  @IsString() @Length(1, 60) city!: string;
  @IsString() @Length(1, 12) zip!: string;
}

export class Line {
  @Matches(SKU) sku!: string;
  @IsInt() @Min(1) @Max(1000) quantity!: number;
  @IsNumber() @Min(0) price!: number;
}

export class Order {
  @IsUUID() customerId!: string;
  @IsEnum(Priority) priority!: Priority;
  @IsBoolean() isGift!: boolean;
  @IsOptional() @IsString() @MaxLength(200) note?: string;
  @ValidateNested() @Type(() => Address) address!: Address;
  @IsArray() @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}

/** The flat command. */
export class Rename {
  @IsInt() @Min(1) id!: number;
  @IsString() @Length(1, 100) name!: string;
  @IsBoolean() isPublic!: boolean;
}

/** 64 different inputs, made by `JSON.parse` as a request's body is. */
export function parsed<T>(make: (seed: number) => T): T[] {
  return Array.from({ length: 64 }, (_, seed) => JSON.parse(JSON.stringify(make(seed))));
}

/** A valid order. One with an even seed has a note. */
export function orderOf(seed: number, lines = 5): Input<Order> {
  const hex = (salt: number, digits: number) =>
    (Math.imul(seed + salt, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0').slice(0, digits);
  return {
    customerId: `${hex(1, 8)}-${hex(2, 4)}-4${hex(3, 3)}-a${hex(4, 3)}-${hex(5, 8)}${hex(6, 4)}`,
    priority: Object.values(Priority)[seed % 3]!,
    isGift: seed % 5 === 0,
    ...(seed % 2 === 0 && { note: `Leave it at door ${seed}` }),
    address: { street: `${seed + 1} Harbour Road`, city: `Town ${seed}`, zip: `${10000 + seed * 37}` },
    lines: Array.from({ length: lines }, (_, at) => ({
      sku: `ABC-${1000 + ((seed * 31 + at) % 9000)}`,
      quantity: 1 + ((seed + at) % 20),
      price: 0.99 + ((seed * 7 + at) % 90),
    })),
  };
}

export const orders = parsed((seed) => orderOf(seed));

/** Each has three faults: its id, a key in its address and the quantity of its last line. */
export const invalidOrders = parsed((seed): unknown => {
  const order = orderOf(seed);
  const lines = order.lines.with(-1, { ...order.lines.at(-1)!, quantity: 0 });
  return { ...order, customerId: `customer ${seed}`, address: { ...order.address, floor: seed }, lines };
});

export const renames = parsed((seed): Input<Rename> => ({
  id: seed + 1,
  name: `Name ${seed}`,
  isPublic: seed % 2 === 0,
}));
