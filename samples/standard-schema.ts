// A schema is a Standard Schema, so Hono's validator takes it as it is. Run: node dist/samples/standard-schema.js
import 'reflect-metadata';
import { sValidator } from '@hono/standard-validator';
import { IsInt, IsPositive, Matches, Max } from 'class-validator';
import { messagesByProperty, schemaOf, type Defaulted, type Issue } from 'cqs-pipeline';
import { Hono } from 'hono';

class Line {
  @Matches(/^[A-Z]{3}-\d{4}$/, { message: '$property must look like ABC-0001' }) sku!: string;
  @IsInt() @IsPositive() quantity!: number;

  summary(): string {
    return `${this.quantity} x ${this.sku}`;
  }
}

class Page {
  @IsInt() @IsPositive() @Max(100) size: Defaulted<number> = 20;
}

const app = new Hono()
  .post(
    '/lines',
    sValidator('json', schemaOf(Line), (result, c) => {
      if (!result.success) return c.json(messagesByProperty(result.error as Issue[]), 400);
    }),
    (c) => c.json({ summary: c.req.valid('json').summary() }, 201),
  )
  .get('/lines', sValidator('query', schemaOf(Page, { coerce: true })), (c) => c.json(c.req.valid('query')));

async function show(path: string, body?: object): Promise<void> {
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await app.request(path, body && post);
  console.log(response.status, await response.text());
}

async function main(): Promise<void> {
  await show('/lines', { sku: 'ABC-0001', quantity: 2 });
  await show('/lines', { sku: 'abc', qantity: 2 });
  await show('/lines?size=5');
  await show('/lines');
}

void main();
