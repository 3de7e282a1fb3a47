import assert from 'node:assert/strict';
import * as cqs from 'cqs-pipeline';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { publicDataOf } from '../../src/values';
import { compare, record } from './measure';

// What it costs to answer with rows as a database driver gives them.

const rows = Array.from({ length: 100 }, (_, id) => ({
  id,
  name: `Component ${id}`,
  sku: `SKU-${1000 + id}`,
  price: 19.9 + id,
  inStock: id % 3 > 0,
  note: id % 5 === 0 ? 'Ships in a week' : null,
}));
const datedRows = rows.map((row) => ({ ...row, tags: ['new'], createdAt: new Date(1_700_000_000_000 + row.id) }));

async function measure(label, result) {
  class ListRows extends cqs.Query<unknown> {}
  @cqs.Handles(ListRows)
  @cqs.AllowAnonymous()
  class Handler {
    async handle() {
      return result;
    }
  }
  const decorators = [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), cqs.retry()];
  const route = fetchRoutes(cqs.createBus({ handlers: [Handler], decorators }))(ListRows);
  const request = new Request('http://localhost/rows');
  assert.equal(await (await route(request)).text(), JSON.stringify(result));

  const contenders = {
    'Response.json': async () => Response.json(result),
    'a fetch route': () => route(request),
    'JSON.stringify': () => JSON.stringify(result),
    'the JSON of a route': () => JSON.stringify(publicDataOf(result)),
  };
  const ns = await compare(`100 ${label}`, contenders, { rounds: 60, turnMs: 20 });
  record(`a route with 100 ${label}, time against Response.json`, ns['a fetch route'] / ns['Response.json'], 'x');
  record('its JSON alone, time against JSON.stringify', ns['the JSON of a route'] / ns['JSON.stringify'], 'x');
}

void measure('plain rows', rows).then(() => measure('rows with a date and a list', datedRows));
