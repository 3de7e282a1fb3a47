import { Expose, Type } from 'class-transformer';
import { IsBoolean, IsDate, IsEmail, IsInstance, IsInt, IsObject, IsOptional } from 'class-validator';
import { IsString, ValidateNested } from 'class-validator';
import { Command, Handles, HasMediaType, Idempotent, MaxFileSize } from 'cqs-pipeline';
import { createBus, idempotency, validation } from 'cqs-pipeline';

class Seat {
  @IsInt() row!: number;
  @IsOptional() @IsBoolean() window?: boolean;
  @IsOptional() @IsInstance(File) ticket?: File;
}

export class Book extends Command<object> {
  @IsOptional() @IsString() guest?: string;
  @IsOptional() @IsEmail() mail?: string;
  @IsOptional() @IsInt() floor?: number;
  @IsOptional() @IsBoolean() breakfast?: boolean;
  @IsOptional() @IsInt({ each: true }) rooms?: number[];
  @IsOptional() @Type(() => Date) @IsDate() arrival?: Date;
  @IsOptional() @ValidateNested() @Type(() => Seat) seat?: Seat;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Seat) seats?: Seat[];
  @IsOptional() @IsObject() @IsInt({ each: true }) nights?: Record<string, number>;
  @IsOptional() @IsObject() extra?: object;
  @IsOptional() @Expose({ name: 'filter[name]' }) @IsString() filter?: string;
  @IsOptional() @MaxFileSize(100) @HasMediaType(['text/*']) scan?: File;
  @IsOptional() @IsInstance(File, { each: true }) photos?: File[];
}

/** The message as JSON, with each file as its name, type and text. */
async function shown(value) {
  if (value instanceof File) return `${value.name} ${value.type} ${await value.text()}`;
  if (value instanceof Date) return `Date ${value.toISOString()}`;
  if (Array.isArray(value)) return Promise.all(value.map(shown));
  if (typeof value !== 'object') return value;
  const entries = Object.entries(value).map(async ([key, part]) => [key, await shown(part)]);
  return Object.fromEntries(await Promise.all(entries));
}

export function createHotel(options = {}) {
  const booked: Book[] = [];

  @Handles(Book)
  @Idempotent()
  class BookHandler {
    handle(message: Book) {
      booked.push(message);
      return shown(message);
    }
  }

  return { booked, bus: createBus({ handlers: [BookHandler], decorators: [validation(options), idempotency()] }) };
}

/** A multipart form, from pairs of a name and a value. */
export function formOf(...pairs: [string, string | File][]) {
  const form = new FormData();
  for (const [name, value] of pairs) form.append(name, value);
  return form;
}

export const textFile = (text, name = 'a.txt') => new File([text], name, { type: 'text/plain' });

export async function post(url, body, headers = {}) {
  const response = await fetch(url, { method: 'POST', body, headers });
  return { status: response.status, body: (await response.json()) as any };
}
