import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { isRecord } from '../../input';
import type { CommandOrQuery } from '../../messages';
import { inputOptionsOf, type Operation } from '../../pipeline';
import type { Class } from '../../reflection';
import type { RouteOptions } from '../options';
import { declaredBy } from '../request/declared-by-message';
import { PathPattern } from './path-pattern';
import { routedOperation } from './routed-operation';

/* eslint-disable @typescript-eslint/no-explicit-any -- Each row has a result of its own, and any framework may mount it. */

/**
 * Routes by method and path, such as `'GET /notes/:id'`: each a message, or `[Message, options]`.
 * The type is as wide as the one that TypeScript gives a table in a plain `const`. The rest is checked at start-up.
 */
export type RouteTable<Request = any> = Readonly<
  Record<
    string,
    | Class<CommandOrQuery>
    | readonly (
        Class<CommandOrQuery> | (Omit<RouteOptions<any, Request>, 'unknownQuery'> & { readonly unknownQuery?: string })
      )[]
  >
>;

/** One route of a table. */
export interface TableRow<Request> {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: PathPattern;
  readonly operation: Operation;
  readonly options: RouteOptions<never, Request>;
}

const LINE = /^(GET|POST|PUT|PATCH|DELETE) +(\/\S*)$/;

/** Throws one `ConfigurationError` with all that is wrong with the table. */
export function readTable<Request>(bus: Bus, table: RouteTable<Request>): TableRow<Request>[] {
  if (!isRecord(table)) throw new ConfigurationError("The routes must be an object, such as { 'GET /notes': List }.");
  const problems: string[] = [];
  const rows: TableRow<Request>[] = [];
  for (const [line, entry] of Object.entries(table)) {
    const label = `The route "${line}"`;
    const [, method, path] = LINE.exec(line) ?? [];
    const [Message, options = {}, ...more] = [entry].flat();
    if (!path) problems.push(`${label} must be GET, POST, PUT, PATCH or DELETE and a path, such as "GET /notes/:id".`);
    if (more.length > 0) problems.push(`${label} has too many parts. Give it [Message, options].`);
    const operation = routedOperation(bus, Message as Class, options, label, problems);
    if (!path || !operation) continue;
    const row = { method, path: new PathPattern(path), operation, options } as TableRow<Request>;
    problems.push(...[...rowProblems(row), ...rivalries(row, rows)].map((problem) => `${label} ${problem}`));
    rows.push(row);
  }
  if (problems.length > 0) throw new ConfigurationError(problems);
  return rows;
}

function* rowProblems<Request>({ method, path, operation, options }: TableRow<Request>): Generator<string> {
  const Message = operation.messageClass!;
  if (method === 'GET' && operation.kind === 'command') {
    yield `has the command ${Message.name}, and GET must change nothing. Use POST, PUT, PATCH or DELETE.`;
  }
  if (!path.isPortable) {
    yield 'has a path that frameworks read differently. Let each part be plain text or :name, with no slash at the end.';
    return;
  }
  const { parameters } = path;
  if (new Set(parameters).size < parameters.length) yield 'names one parameter twice. Rename one.';
  const inputOptions = inputOptionsOf(operation);
  // A property that has no rule may leave no trace at run time.
  if (options?.input || inputOptions.unknown === 'keep' || parameters.length === 0) return;
  const declared = declaredBy(Message, inputOptions);
  for (const name of parameters.filter((one) => declared.has(one) === false)) {
    yield `has the parameter :${name}, which ${Message.name} lacks. Rename it, or add a property with a rule.`;
  }
}

function rivalries<Request>({ method, path }: TableRow<Request>, earlier: readonly TableRow<Request>[]): string[] {
  const rival = earlier.find((row) => row.method === method && row.path.shape === path.shape);
  return rival ? [`matches the same requests as "${method} ${rival.path.text}". Remove one.`] : [];
}
