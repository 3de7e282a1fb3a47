import type { Bus } from '../bus';
import { ConfigurationError } from '../errors';
import { optionProblems } from '../options';
import type { Class } from '../reflection';
import { endpointOf, type Endpoint, type Framework } from './endpoint';
import { allowing } from './methods';
import { ROUTES_CHECKS, type RouteOptions, type RoutesOptions } from './options';
import { correlationIdOf, type RequestHeaders } from './request/headers';
import { methodNotAllowed } from './request/request-errors';
import type { Answer } from './response/answer';
import { answerFailure } from './response/failures';
import { fromFramework, headersOfRefusal } from './response/framework-errors';
import { busProblems, routedOperation } from './table/routed-operation';
import { readTable, type RouteTable, type TableRow } from './table/route-table';

/** Where the requests of one framework meet one bus. */
export class Endpoints<Request> {
  constructor(
    private readonly framework: Framework<Request>,
    private readonly bus: Bus,
    private readonly options: RoutesOptions<Request>,
  ) {
    const { name, checks } = framework;
    const problems = [...busProblems(name, bus), ...optionProblems(name, options, { ...ROUTES_CHECKS, ...checks })];
    if (problems.length > 0) throw new ConfigurationError(problems);
  }

  of(Message: Class, routeOptions: RouteOptions<never, Request> = {}): Endpoint<Request> {
    const problems: string[] = [];
    const label = `route(${typeof Message === 'function' ? Message.name : typeof Message})`;
    const operation = routedOperation(this.bus, Message, routeOptions, label, problems);
    if (!operation || problems.length > 0) throw new ConfigurationError(problems);
    return endpointOf(this.framework, this.bus, operation, this.options, routeOptions);
  }

  /** The rows of a table, in an order in which the first that matches a path is the right one. */
  ofTable(table: RouteTable<Request>): (TableRow<Request> & { endpoint: Endpoint<Request> })[] {
    const { framework, bus, options } = this;
    return readTable(bus, table)
      .sort((one, other) => one.path.compare(other.path))
      .map((row) => ({ ...row, endpoint: endpointOf(framework, bus, row.operation, options, row.options) }));
  }

  /** Answers a method that a known path has no route for. */
  answerOtherMethod(request: Request, method: string, headers: RequestHeaders, allowed: readonly string[]): Answer {
    return allowing(answerFailure(methodNotAllowed(method), request, correlationIdOf(headers), this.options), allowed);
  }

  /** Answers what the framework or its middleware has thrown. */
  answerThrown(thrown: unknown, request: Request & { method: string; headers: RequestHeaders }): Answer {
    const { method, headers } = request;
    const answer = answerFailure(fromFramework(thrown), request, correlationIdOf(headers), this.options);
    // The headers of any other error may be those of a service that the middleware has called.
    if (answer.status === 500) return answer;
    const refusal = { ...answer, headers: { ...answer.headers, ...headersOfRefusal(thrown) } };
    if (answer.status !== 405) return refusal;
    return allowing(refusal, this.framework.methodsAt?.(request)?.filter((one) => one !== method) ?? []);
  }
}
