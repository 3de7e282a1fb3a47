import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { JsonSchemas, isRecord, type Data } from '../../input';
import { aBoolean, optionProblems, type OptionCheck } from '../../options';
import { anObject } from '../options';
import { readTable, type RouteTable, type TableRow } from '../table/route-table';
import { busProblems } from '../table/routed-operation';
import { describeOperation } from './operation';
import { PROBLEM_SCHEMA } from './problems';

/** Options of `openApiOf`. */
export interface OpenApiOptions {
  /** OpenAPI's own `info`, which may also have a `description` and more. */
  readonly info: { readonly title: string; readonly version: string; readonly [member: string]: unknown };
  /** The table that `route.mount` is given. */
  readonly routes: RouteTable;
  /** Where the paths start, such as `[{ url: '/api' }]`. Default: at the root of the document's own host. */
  readonly servers?: readonly { readonly url: string; readonly [member: string]: unknown }[];
  /** OpenAPI's security schemes, by name. Any one of them signs a caller in. Default: a bearer token. */
  readonly securitySchemes?: Readonly<Record<string, object>>;
  /** Whether the app reads URL-encoded forms as well as JSON. Default: true. */
  readonly forms?: boolean;
}

/** An OpenAPI 3.1 document. It is plain data, and yours to change. */
export interface OpenApiDocument {
  openapi: '3.1.0';
  info: OpenApiOptions['info'];
  servers?: OpenApiOptions['servers'];
  paths: Record<string, Record<string, Record<string, unknown>>>;
  components: { schemas: Record<string, Record<string, unknown>>; securitySchemes?: Record<string, object> };
}

const PREFIX = '#/components/schemas/';
/** It is the standard's number that keeps this name apart from those of an app's classes. */
const PROBLEM = 'Rfc9457Problem';
const BEARER = { bearer: { type: 'http', scheme: 'bearer' } };
const CHECKS: Record<keyof OpenApiOptions, OptionCheck> = {
  info: anObject,
  routes: anObject,
  servers: ["an array such as [{ url: '/api' }]", (value) => Array.isArray(value) && value.every((one) => one?.url)],
  securitySchemes: ['at least one scheme, by name', (value) => isRecord(value) && Object.keys(value).length > 0],
  forms: aBoolean,
};

/** Describes a table of routes as OpenAPI 3.1. It throws `ConfigurationError` for a table that cannot be mounted. */
export function openApiOf(bus: Bus, options: OpenApiOptions): OpenApiDocument {
  const problems = [...busProblems('openApiOf', bus), ...optionProblems('openApiOf', options, CHECKS)];
  if (typeof options?.info?.title !== 'string' || typeof options.info.version !== 'string') {
    problems.push("openApiOf needs a title and a version, as text. Give info: { title: 'Shop', version: '1' }.");
  }
  if (problems.length > 0) throw new ConfigurationError(problems);

  const { info, routes, servers, securitySchemes = BEARER, forms: takesForms = true } = options;
  const rows = readTable<never>(bus, routes);
  requireOneSpelling(rows);
  const schemas = new JsonSchemas(PREFIX);
  const parts = { schemas, problem: { $ref: PREFIX + PROBLEM }, schemeNames: Object.keys(securitySchemes), takesForms };
  const paths: OpenApiDocument['paths'] = {};
  const ids = new Set<string>();
  for (const row of rows) {
    const item = (paths[row.path.text.replace(/:(\w+)/g, '{$1}')] ??= {});
    item[row.method.toLowerCase()] = describeOperation(row, freeId(row.operation.messageClass!.name, ids), parts);
  }
  const used = referredTo(paths, { ...schemas.definitions, [PROBLEM]: PROBLEM_SCHEMA });
  const document = { openapi: '3.1.0', info, servers, paths, components: { schemas: used, securitySchemes } };
  // This leaves out what is undefined, and gives each shared part a copy of its own.
  return JSON.parse(JSON.stringify(document));
}

/** OpenAPI forbids two paths that differ only in the names of their parameters. */
function requireOneSpelling(rows: readonly TableRow<never>[]): void {
  const problems = rows.flatMap(({ path }) => {
    const first = rows.find((row) => row.path.shape === path.shape)!.path;
    return first.text === path.text ? [] : `${path.text} and ${first.text} are one path. Name their parameters alike.`;
  });
  if (problems.length > 0) throw new ConfigurationError([...new Set(problems)]);
}

function freeId(name: string, taken: Set<string>): string {
  const stem = name.replace(/^./, (first) => first.toLowerCase());
  let id = stem;
  for (let count = 2; taken.has(id); count++) id = `${stem}${count}`;
  taken.add(id);
  return id;
}

/** A message that is spread over parameters leaves a definition behind that nothing uses. */
function referredTo(paths: Data, definitions: Record<string, Data>): Record<string, Data> {
  const namesIn = (part: unknown): string[] =>
    [...JSON.stringify(part ?? null).matchAll(/"#\/components\/schemas\/([\w.-]+)/g)].map(([, name]) => name!);
  const names = new Set(namesIn(paths));
  for (const name of names) for (const inner of namesIn(definitions[name])) names.add(inner);
  return Object.fromEntries(Object.entries(definitions).filter(([name]) => names.has(name)));
}
