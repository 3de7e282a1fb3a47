import type { Bus } from '../../bus';

/**
 * The app's bus, for what takes one, such as a queue or a worker. Inject it, and use it from `onModuleInit` on.
 * Unlike the `Sender`, it knows nothing of the request or the call that is under way.
 */
export class PipelineBus implements Bus {
  readonly #busOf: () => Bus;

  /** @internal */
  constructor(busOf: () => Bus) {
    this.#busOf = busOf;
  }

  get operations(): Bus['operations'] {
    return this.#busOf().operations;
  }

  readonly send: Bus['send'] = this.#forward('send');
  readonly trySend: Bus['trySend'] = this.#forward('trySend');
  readonly publish: Bus['publish'] = this.#forward('publish');
  readonly check: Bus['check'] = this.#forward('check');
  readonly resolve: Bus['resolve'] = this.#forward('resolve');
  readonly explain: Bus['explain'] = this.#forward('explain');
  readonly without: Bus['without'] = this.#forward('without');

  #forward<Name extends Exclude<keyof Bus, 'operations'>>(name: Name): Bus[Name] {
    return ((...args: unknown[]) => Reflect.apply(this.#busOf()[name], undefined, args)) as Bus[Name];
  }
}
