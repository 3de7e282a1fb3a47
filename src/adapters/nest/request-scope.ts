import type { ContextId } from '@nestjs/core';
import { core } from './peers';
import { moduleRefOf, type Provider } from './providers';

/** Where Nest keeps the providers that are no singletons: those of one request, or of one call outside any request. */
export class RequestScope {
  private readonly id: ContextId;
  /** False if Nest has begun the scope itself, for a request-scoped controller or guard. */
  private readonly isOurs: boolean;

  constructor(private readonly request?: object) {
    this.id = core.ContextIdFactory.getByRequest(request!);
    this.isOurs = this.id !== core.ContextIdFactory.getByRequest(request!);
  }

  /** Adds the instances of these providers to those that are known. */
  async resolve(providers: readonly Provider[], known?: Instances): Promise<Instances> {
    const { id, request } = this;
    const instances = new Map(known);
    for (const provider of providers) {
      const moduleRef = moduleRefOf(provider);
      if (request && this.isOurs) {
        // As Nest does: a durable provider outlives the request, and gets only what the app's strategy says of it.
        const isDurable = provider.isDependencyTreeDurable();
        moduleRef.registerRequestByContextId(isDurable ? id.payload : Object.assign(request, id.payload), id);
      }
      instances.set(provider, await moduleRef.resolve(provider.token, id, { strict: true }));
    }
    return instances;
  }
}

export type Instances = ReadonlyMap<Provider, unknown>;
