import type { IncomingMessage, ServerResponse } from 'node:http';
import { isThenable, type LazySignal } from '../../../async';
import { correlationIdOf, hangUpOf, idempotencyKeyOf, localeOf } from '../../../http';
import { isAbortBy, type Edge, type Principal, type SendOptions } from '../../../pipeline';
import { NOBODY, type Ambient, type Caller, type Origin } from '../ambient';
import type { PipelineModuleOptions } from '../options';
import { RequestScope } from '../request-scope';

/** What the requests of Express and Fastify have in common. */
export type Request = Pick<IncomingMessage, 'headers'>;

/** Node's own response, which Fastify wraps and Express extends. */
export function rawOf(response: object): ServerResponse {
  return (response as { raw?: ServerResponse }).raw ?? (response as ServerResponse);
}

/** A request that has passed its guards. Each fact is read when it is first needed, as many requests send nothing. */
export class ServedRequest implements Origin, Caller, Edge {
  /** Set once the controller's method has given its result. */
  hasReturned = false;
  private identified: { principal: Principal | undefined | Promise<Principal | undefined> } | undefined;
  private id: string | undefined;
  private hangUp: LazySignal | undefined;
  private ownScope: RequestScope | undefined;

  constructor(
    readonly request: Request,
    private readonly response: ServerResponse,
    private readonly authenticate: PipelineModuleOptions['authenticate'],
    private readonly ambient: Ambient,
  ) {}

  /** A method that takes `@Res()` may answer before it returns, or after. */
  get caller(): Caller | undefined {
    return this.hasReturned && this.response.writableEnded ? undefined : this;
  }

  get correlationId(): string {
    return (this.id ??= correlationIdOf(this.request.headers));
  }

  get signal(): LazySignal {
    return (this.hangUp ??= hangUpOf(this.response));
  }

  get scope(): RequestScope {
    return (this.ownScope ??= new RequestScope(this.request));
  }

  get locale(): string | undefined {
    return localeOf(this.request.headers);
  }

  isHangUp(error: unknown): boolean {
    return isAbortBy(error, this.hangUp);
  }

  complete(options: SendOptions | undefined): SendOptions | Promise<SendOptions> {
    const idempotencyKey = options?.idempotencyKey ?? idempotencyKeyOf(this.request.headers);
    // V8 takes microseconds to add a key to a spread.
    return this.identify(Object.assign({}, options, { idempotencyKey, edge: this }));
  }

  lasting(): Caller {
    const caller: Caller = { complete: (options) => this.identify({ ...options }), lasting: () => caller };
    return caller;
  }

  private identify(options: { -readonly [K in keyof SendOptions]: SendOptions[K] }):
    SendOptions | Promise<SendOptions> {
    options.correlationId ??= this.correlationId;
    options.locale ??= this.locale;
    const principal = options.principal ?? (this.identified ??= { principal: this.askWhoCalls() }).principal;
    if (principal instanceof Promise) return principal.then((awaited) => ({ ...options, principal: awaited }));
    options.principal = principal;
    return options;
  }

  /** `authenticate` may send a query itself, which must not wait for its answer. */
  private askWhoCalls(): Principal | undefined | Promise<Principal | undefined> {
    const answer = this.authenticate && this.ambient.run(NOBODY, this.authenticate, this.request);
    return isThenable(answer) ? Promise.resolve(answer).then((awaited) => awaited || undefined) : answer || undefined;
  }
}
