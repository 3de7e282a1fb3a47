import type { BusCore, ContractEnforcement, Dispatcher, Extension, LastStep, Route } from '../../bus';
import { ConfigurationError } from '../../errors';
import { nameOf, reachableFrom, type Dependency, type Injector, type Token } from '../../injection';
import { Sender, type Next, type Operation, type SendOptions } from '../../pipeline';
import type { Class } from '../../reflection';
import { unenforcedContractsOf, wrapOverrides } from '../coverage';
import { methodOf } from '../method';
import { unsuspended } from '../suspension';
import { ambientSender, contextFor, withAmbientContext } from './ambient';
import { facadeOf, type Invoke } from './facade';
import { Instances } from './instances';
import { invokerOf } from './invoke';
import { methodStep, type PromiseTally } from './method-step';

interface Service {
  readonly bare: Dependency;
  readonly instances: Instances;
  readonly methods: Map<string | symbol, Invoke>;
  /** True if it holds a service or the `Sender`, whose calls are nested in those of its own methods. */
  readonly callsOut: boolean;
}

/** The services of one bus. Whatever is injected by this bus gets them decorated. */
export class Services implements Extension {
  private readonly byClass = new Map<unknown, Service>();
  /** For each class that the container builds for a service, the first such service. */
  private readonly builtFor = new Map<Class, Class>();
  private readonly nodes = new Set<Dependency>();
  private readonly tally: PromiseTally = { promises: 0 };
  private readonly injector: Injector;
  private readonly dispatcher: Dispatcher;

  constructor({ operations, injector, dispatcher, container }: BusCore) {
    this.injector = injector;
    this.dispatcher = dispatcher;
    const classes = [...new Set(operations.filter(methodOf).map(({ handlerClass }) => handlerClass))];
    if (classes.length > 0)
      injector.provide({ token: Sender, resolve: (context) => ambientSender(context, dispatcher) });
    for (const Class of classes) injector.graph.supplied.set(Class as Token, () => this.nodeOf(Class));
    const roots = classes.map((Class) => injector.inject(Class as Token, '"services"').root);
    const findsItsCall = (node: Dependency): boolean =>
      this.nodes.has(node) || node === injector.graph.nodes.get(injector.graph.supplied.get(Sender));
    roots.forEach(({ needs }, index) => {
      const bare = needs[0]!;
      this.byClass.set(classes[index], {
        bare,
        instances: new Instances(classes[index]!, bare, findsItsCall, container),
        methods: new Map(),
        callsOut: [...reachableFrom(bare).keys()].some(findsItsCall),
      });
      for (const { Class } of reachableFrom(bare, (node) => !node.Class).keys()) {
        if (Class && !this.builtFor.has(Class)) this.builtFor.set(Class, classes[index]!);
      }
    });
  }

  aroundHandler(run: Next, root: Dependency): Next {
    return this.aroundLayer(unsuspended(run), [root]);
  }

  aroundLayer(layer: Next, roots: readonly Dependency[]): Next {
    return roots.some((root) => this.areHeldBy(root)) ? withAmbientContext(layer) : layer;
  }

  listingOf(Class: Class): Class | undefined {
    return this.byClass.has(Class) ? Class : this.builtFor.get(Class);
  }

  verify(built: readonly Class[]): string[] {
    const unenforced = built.flatMap((Class) => unenforcedContractsOf(Class, this.listingOf(Class) !== undefined));
    return [...unenforced, ...this.bareInjections()];
  }

  lastStepOf(operation: Operation, contracts: ContractEnforcement, problems: string[]): LastStep | undefined {
    const method = methodOf(operation);
    if (!method) return undefined;
    const enforcer =
      contracts === 'enforced' ? 'decorator' : method.checked && contracts !== 'waived' ? 'mark' : 'nobody';
    const { bare, instances, callsOut } = this.byClass.get(operation.handlerClass)!;
    const step = methodStep(operation, method, instances, enforcer, this.tally, problems);
    const facts = [
      bare.lifetime,
      ...(instances.belongToAttempts ? ['built in an attempt'] : []),
      ...(enforcer === 'mark' ? ['@Checked'] : []),
    ];
    return {
      ...step,
      run: callsOut ? withAmbientContext(step.run) : step.run,
      description: `${operation.handlerClass.name} (${facts.join(', ')})`,
    };
  }

  start(routes: readonly Route[], built: readonly Class[]): void {
    new Set([...built, ...routes.map(({ operation }) => operation.handlerClass)]).forEach(wrapOverrides);
    for (const route of routes) {
      const method = methodOf(route.operation);
      if (!method) continue;
      const { methods, instances } = this.byClass.get(route.operation.handlerClass)!;
      const entry = this.dispatcher.delivering(route);
      methods.set(route.operation.method!, invokerOf(entry, method, this.dispatcher, instances, this.tally));
    }
  }

  /** For the app: each call of a method is an outermost one. */
  resolve(Class: Class, options: SendOptions | undefined): object {
    const service = this.byClass.get(Class);
    if (!service) {
      throw new ConfigurationError(`${nameOf(Class)} is no service of this bus. List it in createBus({ services }).`);
    }
    return facadeOf(Class, service.methods, {
      instance: service.instances.forApp(),
      options,
      enclosing: () => undefined,
    });
  }

  /** Whether a singleton among these dependencies holds a service, which then cannot be bound when it is injected. */
  private areHeldBy(root: Dependency): boolean {
    if (this.nodes.size === 0) return false;
    return [...reachableFrom(root, (node) => !this.nodes.has(node)).keys()].some(
      (node) => node.lifetime === 'singleton' && [...reachableFrom(node).keys()].some((one) => this.nodes.has(one)),
    );
  }

  /** Ready instances of a service that something injects under another token, and so without their chains. */
  private bareInjections(): string[] {
    const classes = [...this.byClass.keys()] as Class[];
    const holders = classes.length > 0 ? [...this.injector.graph.nodes.values()].filter(({ Class }) => Class) : [];
    return holders.flatMap((holder) => {
      const held = reachableFrom(holder, (node) => node === holder || !(node.Class || this.nodes.has(node)));
      return [...held.keys()].flatMap(({ name, value }) =>
        classes
          .filter((Class) => value instanceof Class)
          .map(
            (Class) =>
              `${holder.name} would get the service ${Class.name} without its decorators, through ${name}. ` +
              `Register the instance under ${Class.name}, and ${name} with { useToken: ${Class.name} }.`,
          ),
      );
    });
  }

  private nodeOf(Class: Class): Dependency {
    const node: Dependency = {
      name: nameOf(Class),
      lifetime: 'transient',
      belongsToBus: true,
      needs: [this.injector.graph.fromContainer(Class as Token, '"services"')],
      make: (resolution) => {
        const { methods, instances } = this.byClass.get(Class)!;
        return facadeOf(Class, methods, {
          instance: instances.forInjection(resolution),
          options: undefined,
          enclosing: () => contextFor(resolution.context, this.dispatcher),
        });
      },
    };
    this.nodes.add(node);
    return node;
  }
}
