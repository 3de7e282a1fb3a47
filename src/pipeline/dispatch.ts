import { randomUUID } from 'node:crypto';
import { TransientError } from '../errors';
import type { Context } from './context';
import type { Operation } from './operation';
import type { SendOptions } from './sender';

/** The bus, as a context needs it. */
export interface Host {
  send(from: Context, target: unknown, input: unknown, options: SendOptions | undefined): Promise<unknown>;
  trySend(from: Context, target: unknown, input: unknown, options: SendOptions | undefined): Promise<unknown>;
  publish(from: Context, event: unknown, options: SendOptions | undefined): Promise<void>;
  report(error: unknown, context: Context): void;
}

/** What all the contexts of one call share. Fields are declared and then assigned, as defining them first is slower. */
export class Dispatch {
  declare readonly host: Host;
  declare readonly operation: Operation;
  declare readonly parent: Dispatch | undefined;
  declare readonly checkOnly: boolean;
  declare effects: number;
  /** The handler that was entered last, for hooks and the call trail. */
  declare handler: object | undefined;
  /** Set only on an outermost call that was given `redelivery`. */
  declare redelivery?: 'offered' | 'wanted';
  declare private id: string | undefined;
  declare private idleSignal: AbortSignal | undefined;

  constructor(
    host: Host,
    operation: Operation,
    parent: Dispatch | undefined,
    id: string | undefined,
    checkOnly: boolean,
  ) {
    this.host = host;
    this.operation = operation;
    this.parent = parent;
    this.checkOnly = checkOnly;
    this.effects = 0;
    this.handler = undefined;
    this.id = id;
    this.idleSignal = undefined;
  }

  get correlationId(): string {
    return (this.id ??= this.parent?.correlationId ?? randomUUID());
  }

  /** For a call with no signal. It is not shared, so that listeners which a handler forgets go away with the call. */
  get signalThatNeverAborts(): AbortSignal {
    return (this.idleSignal ??= new AbortController().signal);
  }

  /** Whether a failure of this call can go to a caller who repeats the outermost one. */
  deferRetry(error: unknown): boolean {
    const nested = this.lineage();
    const outermost = nested.pop()!;
    if (outermost.redelivery === undefined) return false;
    if (nested.length === 0) {
      outermost.redelivery = 'wanted';
      return true;
    }
    // Only a TransientError is known for what it is further out, and a listener's failure does not get there.
    const kinds = nested.map(({ operation }) => operation.kind);
    if (!(error instanceof TransientError) || kinds.includes('event')) return false;
    // The commands that are failing count as effects until they have failed.
    return outermost.effects <= kinds.filter((kind) => kind === 'command').length;
  }

  /** This call and those that it is nested in, innermost first. */
  lineage(): Dispatch[] {
    const lineage: Dispatch[] = [this];
    for (let outer = this.parent; outer; outer = outer.parent) lineage.push(outer);
    return lineage;
  }
}
