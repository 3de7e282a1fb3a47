import assert from 'node:assert/strict';
import { decorate } from '../../decorate';
import { Isolation, retry, transaction, type TransactionRunner } from '../../decorators';
import { Command } from '../../messages';
import type { Context, SendOptions } from '../../pipeline';

/** What `runnerContract` needs: the runner, and an empty table whose primary key is an integer. */
export interface RunnerFixture<Handle> {
  readonly runner: TransactionRunner<Handle>;
  /** Adds one row through the handle. */
  insert(handle: Handle, id: number): PromiseLike<unknown>;
  /** Reads the ids of all rows through the handle, in any order. */
  ids(handle: Handle): PromiseLike<readonly number[]>;
}

/** What the handler of a trial's command can do. */
export interface Statements {
  insert(id: number): Promise<unknown>;
  ids(): Promise<readonly number[]>;
  /** Sends a nested command. */
  nest(handler: Handler): Promise<unknown>;
}

type Handler = (statements: Statements) => unknown;

class TrialCommand extends Command<unknown> {
  constructor(readonly run: (context: Context) => unknown) {
    super();
  }
}

class TrialHandler {
  handle({ run }: TrialCommand, context: Context): unknown {
    return run(context);
  }
}

class SerializableHandler extends TrialHandler {}
Isolation('serializable')(SerializableHandler);

/** Runs commands on one runner, through the real `transaction()`. */
export class RunnerTrial {
  constructor(readonly fixture: RunnerFixture<unknown>) {}

  send(handler: Handler, options?: Context | SendOptions): Promise<unknown> {
    const decorators = [transaction(this.fixture.runner)];
    return decorate(new TrialHandler(), decorators, { message: TrialCommand }).handle(this.commandOf(handler), options);
  }

  /** Sends it as `@Isolation('serializable')`, under `retry()`. */
  sendSerializable(handler: Handler): Promise<unknown> {
    const decorators = [retry({ attempts: 30, delayMs: 10, maxDelayMs: 200 }), transaction(this.fixture.runner)];
    return decorate(new SerializableHandler(), decorators, { message: TrialCommand }).handle(this.commandOf(handler));
  }

  async expectRows(expected: readonly number[], duty: string): Promise<void> {
    const ids = (await this.send((statements) => statements.ids())) as readonly number[];
    const [actual, wanted] = [ids, expected].map((list) => `[${list.toSorted((a, b) => a - b).join(', ')}]`);
    assert.ok(actual === wanted, `${duty}. The table has the rows ${actual}, not ${wanted}.`);
  }

  private commandOf(handler: Handler): TrialCommand {
    return new TrialCommand((context) => {
      const { handle } = context.transaction!;
      return handler({
        insert: async (id) => this.fixture.insert(handle, id),
        ids: async () => this.fixture.ids(handle),
        nest: (nested) => this.send(nested, context),
      });
    });
  }
}

export function succeeds(work: Promise<unknown>): Promise<boolean> {
  return work.then(
    () => true,
    () => false,
  );
}

/** A promise that one part of a trial resolves for another. */
export function latch(): { readonly opened: Promise<void>; open(): void } {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}
