import { randomUUID } from 'node:crypto';
import type { Context } from './context';
import type { Edge } from './edge';
import type { Operation } from './operation';
import type { SendOptions } from './sender';

/** The bus, as a context needs it. */
export interface Host {
  /** Those that have a message. */
  readonly operations: readonly Operation[];
  send(from: Context, target: unknown, input: unknown, options: SendOptions | undefined): Promise<unknown>;
  trySend(
    from: Context,
    target: unknown,
    input: unknown,
    options: SendOptions | undefined,
    entry?: Entry,
  ): Promise<unknown>;
  publish(from: Context, event: unknown, options: SendOptions | undefined): Promise<void>;
  report(error: unknown, context: Context): void;
}

/** The method of the bus by which a call was made. */
export type Entry = 'send' | 'trySend' | 'check';

/** What all the contexts of one call share. Fields are declared and then assigned, as defining them first is slower. */
export class Call {
  declare readonly host: Host;
  declare readonly operation: Operation;
  declare readonly parent: Call | undefined;
  declare readonly checkOnly: boolean;
  /** How built-in guards refuse. Nobody reads the stack trace of a refusal that ends as an outcome or a response. */
  declare refusesBy: 'throw' | 'throwWithoutStack' | 'return';
  /** Only an outermost call has one. */
  declare readonly edge: Edge | undefined;
  declare effects: number;
  /** The handler that was entered last, for hooks and the call trail. */
  declare handler: object | undefined;
  declare private id: string | undefined;
  declare private idleSignal: AbortSignal | undefined;

  constructor(
    host: Host,
    operation: Operation,
    parent: Call | undefined,
    options: SendOptions | undefined,
    entry: Entry = 'send',
  ) {
    this.host = host;
    this.operation = operation;
    this.parent = parent;
    this.checkOnly = entry === 'check';
    this.edge = parent === undefined ? options?.edge : undefined;
    this.refusesBy = (this.edge?.returnsRefusals ?? entry !== 'send') ? 'throwWithoutStack' : 'throw';
    this.effects = 0;
    this.handler = undefined;
    this.id = options?.correlationId;
    this.idleSignal = undefined;
  }

  get correlationId(): string {
    return (this.id ??= this.parent?.correlationId ?? randomUUID());
  }

  /** For a call with no signal. It is not shared, so that listeners which a handler forgets go away with the call. */
  get signalThatNeverAborts(): AbortSignal {
    return (this.idleSignal ??= new AbortController().signal);
  }

  /** This call and those that it is nested in, innermost first. */
  lineage(): Call[] {
    const lineage: Call[] = [this];
    for (let outer = this.parent; outer; outer = outer.parent) lineage.push(outer);
    return lineage;
  }
}
