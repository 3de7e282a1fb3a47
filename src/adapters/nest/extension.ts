import { handlerStep, type BusCore, type LastStep } from '../../bus';
import type { Dependency } from '../../injection';
import type { Call, Next, Operation, Stage } from '../../pipeline';
import type { Class } from '../../reflection';
import { Services } from '../../services';
import { plainCopyOf } from '../../values';
import type { Ambient } from './ambient';
import type { CqrsBuses } from './cqrs/buses';
import { refusing } from './http-exceptions';
import { ServedRequest } from './http/served-request';
import { around, type Step } from './inner';
import type { Provider, Providers } from './providers';
import { RequestScope } from './request-scope';
import { Supplier, instancesKey } from './supplier';

/** What one app gives to its bus. */
export interface App {
  readonly providers: Providers;
  readonly handlers: ReadonlyMap<Class, Provider>;
  readonly ambient: Ambient;
  readonly cqrs: CqrsBuses | undefined;
}

/** Makes a bus run on Nest's providers. */
export class NestExtension extends Services {
  private readonly supplier: Supplier;
  private readonly scopes = new WeakMap<Call, RequestScope>();
  /** Steps that already turn an `HttpException` into a refusal. */
  private readonly translating = new WeakSet<Next>();

  constructor(
    private readonly core: BusCore,
    private readonly app: App,
  ) {
    super(core);
    const supplier = (this.supplier = new Supplier(app.providers, core.injector.graph.problems));
    core.injector.takeFrom({
      one: (token, neededBy) => supplier.dependencyFor(token, neededBy),
      around: (Class, inner) => around(supplier.dependencyFor(Class, 'a chain, as its decorator'), inner as Step),
    });
  }

  override lastStepOf(operation: Operation): LastStep {
    const { handlers, cqrs } = this.app;
    const root = cqrs?.handlerOf(operation) ?? this.supplier.dependencyOn(handlers.get(operation.handlerClass)!);
    const step = handlerStep(this.core.injector.injectReady(root), operation);
    return { ...step, run: this.aroundHandler(step.run, root) };
  }

  override aroundLayer(layer: Next, roots: readonly Dependency[]): Next {
    if (roots.length === 0) return layer;
    const awaited = this.supplier.awaitedBy(roots);
    const step = this.app.ambient.around(awaited.length > 0 ? this.fetching(awaited, layer) : layer);
    this.translating.add(step);
    return step;
  }

  /** Two stages judge errors, `resilience` and `errors`, so these are the stages just inside them. */
  aroundStage(chain: Next, stage: Stage): Next {
    if (stage === 'observe') return this.app.cqrs?.aroundCall(chain) ?? chain;
    const isJudgedNext = stage === 'transaction' || stage === 'access';
    return isJudgedNext && !this.translating.has(chain) ? refusing(chain) : chain;
  }

  override verify(): string[] {
    return super.verify([...new Set([...this.app.handlers.keys(), ...(this.app.cqrs?.handlerClasses ?? [])])]);
  }

  private fetching(providers: readonly Provider[], layer: Next): Next {
    return async (input, context) => {
      // The sender could change its input during the wait.
      const message = plainCopyOf(input);
      const instances = await this.scopeOf(context.call).resolve(providers, context.get(instancesKey));
      return layer(message, context.withValue(instancesKey, instances));
    };
  }

  private scopeOf(call: Call): RequestScope {
    const outermost = call.lineage().at(-1)!;
    if (outermost.edge instanceof ServedRequest) return outermost.edge.scope;
    if (!this.scopes.has(outermost)) this.scopes.set(outermost, new RequestScope());
    return this.scopes.get(outermost)!;
  }
}
