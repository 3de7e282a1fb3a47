import { deepEqual } from 'node:assert/strict';
import { AllowAnonymous, Handles, Query, authorization, createBus, exceptionHandling, validation } from 'cqs-pipeline';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { compare, record } from './measure';

// A whole route, from the request to the response, against only making a response of the same rows.

const flatRow = (id: number) => ({
  id,
  name: `Customer ${id}`,
  mail: `customer${id}@example.com`,
  balance: id * 12.5,
  isActive: id % 3 > 0,
  note: id % 4 ? null : 'Pays late',
});
const datedRow = (id: number) => ({ ...flatRow(id), createdAt: new Date(1.8e12 + id * 1e7) });
const nestedRow = (id: number) => ({ ...flatRow(id), tags: ['new', 'web'], address: { city: 'Bonn', zip: `53${id}` } });

async function measure(kind: string, rowOf: (id: number) => object) {
  const rows = Array.from({ length: 100 }, (_, id) => rowOf(id));
  class ListCustomers extends Query<object[]> {}

  @Handles(ListCustomers)
  @AllowAnonymous()
  class ListCustomersHandler {
    async handle() {
      return rows;
    }
  }

  const decorators = [exceptionHandling(), authorization(), validation()];
  const handle = fetchRoutes(createBus({ handlers: [ListCustomersHandler], decorators }))(ListCustomers);
  const request = new Request('http://localhost/customers', { headers: { accept: 'application/json' } });
  const contenders = { 'Response.json': async () => Response.json(rows), route: () => handle(request) };
  deepEqual(await (await contenders.route()).text(), await (await contenders['Response.json']()).text());
  const ns = await compare(`100 ${kind}`, contenders, { rounds: 31 });
  record(`A route that gives 100 ${kind}, against Response.json`, ns.route / ns['Response.json'], 'x');
}

async function main() {
  await measure('plain rows', flatRow);
  await measure('rows with a date', datedRow);
  await measure('nested rows', nestedRow);
}

void main();
