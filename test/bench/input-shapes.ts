import { Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  Max,
  MaxLength,
  Min,
  ValidateBy,
  ValidateNested,
  type ValidationArguments,
} from 'class-validator';
import type { Class } from 'cqs-pipeline';
import { z } from 'zod';
import { parsed } from './order';

/** A kind of input that the order does not have, so that tuning for the order alone shows. */
export interface Shape {
  readonly title: string;
  readonly Class: Class;
  readonly zod: z.ZodType;
  readonly inputs: readonly object[];
}

const columns = Array.from({ length: 40 }, (_, at) => `column${at}`);

class Wide {}
columns.forEach((key, at) => (at % 2 ? IsInt() : IsString())(Wide.prototype, key));

class Patch {}
const patchable = columns.slice(0, 8);
for (const key of patchable) for (const rule of [IsOptional(), IsString()]) rule(Patch.prototype, key);

class Tree {
  @IsString() label!: string;
  @IsArray() @ValidateNested({ each: true }) @Type(() => Tree) children!: Tree[];
}
const recursiveTree: z.ZodType = z.strictObject({ label: z.string(), children: z.array(z.lazy(() => recursiveTree)) });
const unrolledTree = (levels: number): z.ZodType =>
  z.strictObject({ label: z.string(), children: z.array(levels ? unrolledTree(levels - 1) : z.never()) });
const treeOf = (label: string, levels: number): object => ({
  label,
  children: levels ? [treeOf(`${label}l`, levels - 1), treeOf(`${label}r`, levels - 1)] : [],
});
const trees = parsed((seed) => treeOf(`${seed}`, 3));

const isAboveFrom = (to: number, args?: ValidationArguments) => to > (args!.object as Search).from;

class Search {
  @Transform(({ value }) => (typeof value === 'string' ? value.trim() : value)) @IsString() text!: string;
  @IsInt() from!: number;
  @IsInt() @ValidateBy({ name: 'isAboveFrom', validator: { validate: isAboveFrom } }) to!: number;
  @IsInt() @Min(1) @Max(100) size = 20;
  @IsOptional() @IsString() cursor?: string;
}

class Tagged {
  @IsString({ each: true }) @MaxLength(20, { each: true }) tags!: string[];
  @IsObject() meta!: object;
}

export const shapes: Shape[] = [
  {
    title: '40 properties',
    Class: Wide,
    zod: z.strictObject(Object.fromEntries(columns.map((key, at) => [key, at % 2 ? z.int() : z.string()]))),
    inputs: parsed((seed) => Object.fromEntries(columns.map((key, at) => [key, at % 2 ? seed + at : `text ${seed}`]))),
  },
  {
    title: '8 optional properties, in 64 combinations',
    Class: Patch,
    zod: z.strictObject(Object.fromEntries(patchable.map((key) => [key, z.string().nullish()]))),
    inputs: parsed((seed) =>
      Object.fromEntries(patchable.filter((_, at) => (seed + 128) & (1 << at)).map((key) => [key, `text ${seed}`])),
    ),
  },
  { title: 'A tree of 15 nodes', Class: Tree, zod: recursiveTree, inputs: trees },
  { title: 'That tree, where zod has one schema for each level', Class: Tree, zod: unrolledTree(3), inputs: trees },
  {
    title: 'A transform, a custom rule and a default',
    Class: Search,
    zod: z
      .strictObject({
        text: z.string().trim(),
        from: z.int(),
        to: z.int(),
        size: z.int().min(1).max(100).default(20),
        cursor: z.string().nullish(),
      })
      .refine(({ from, to }) => to > from),
    inputs: parsed((seed) => ({ text: `query ${seed}`, from: seed, to: seed + 9, size: 1 + seed })),
  },
  {
    title: '10 tags and a free-form object',
    Class: Tagged,
    zod: z.strictObject({ tags: z.array(z.string().max(20)), meta: z.record(z.string(), z.unknown()) }),
    inputs: parsed((seed) => ({
      tags: Array.from({ length: 10 }, (_, at) => `tag ${seed + at}`),
      meta: { source: 'web', visit: seed, isNew: true },
    })),
  },
];
