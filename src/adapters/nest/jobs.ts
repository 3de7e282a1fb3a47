import type { Bus } from '../../bus';
import { Jobs, engines, enqueueArguments, jobsWithin, type DeferOptions } from '../../jobs';
import { plainCopyOf } from '../../values';
import type { Ambient } from './ambient';

/** The one `Jobs` of an app. It works in the transaction of the call under way, or else as the request's caller. */
export function ambientJobs(ambient: Ambient, busOf: () => Bus): Jobs {
  function current(): Jobs {
    const { context } = ambient.origin;
    const engine = engines.get(busOf().operations);
    return context && engine ? jobsWithin(engine, context) : Jobs.of(busOf());
  }

  async function enqueue(...args: Parameters<typeof enqueueArguments<DeferOptions>>): Promise<unknown> {
    const [target, input, options] = enqueueArguments(...args);
    const run = current().enqueue as (target: unknown, input: unknown, options?: DeferOptions) => unknown;
    const complete = ambient.origin.caller?.lasting().complete(options) ?? options;
    return complete instanceof Promise ? run(target, plainCopyOf(input), await complete) : run(target, input, complete);
  }

  return { enqueue, cancel: async (id) => current().cancel(id) } as Jobs;
}
