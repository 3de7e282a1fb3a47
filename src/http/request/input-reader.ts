import { settingsOf, type Data, type SchemaOptions } from '../../input';
import type { Class } from '../../reflection';
import type { RouteOptions } from '../options';
import type { Body } from './body';
import { rootOf, type Limits } from './brackets';
import type { Declared } from './declared';
import { declaredBy } from './declared-by-message';
import type { RequestHeaders } from './headers';
import { hasKeys, merge, type Merged } from './merge';
import { keysOfText, reshaped } from './reshape';
import { structured } from './text-values';

/** The parts of a request that hold input, as the framework has parsed them. */
export interface Sources {
  readonly params: unknown;
  readonly query: unknown;
  readonly body: Body | undefined;
  readonly url: string;
}

/** Makes one message's input of requests. */
export class InputReader<Request> {
  private readonly limits: Limits;
  private planned: Declared | undefined;
  private hasFiles: boolean | undefined;

  constructor(
    private readonly Message: Class,
    private readonly schemaOptions: SchemaOptions,
    private readonly options: Pick<RouteOptions<unknown, Request>, 'input' | 'unknownQuery'>,
  ) {
    this.limits = settingsOf(schemaOptions, []);
  }

  /** Whether the message has a place for a file. */
  get takesFiles(): boolean {
    return (this.hasFiles ??= this.declared.takesFiles);
  }

  /** Whether the message has a property that this field of a query or a form is meant for. */
  declares(key: string): boolean {
    return this.declared.has(key) !== false || this.declared.has(rootOf(key)) === true;
  }

  /** It gives a promise only for a route that reshapes its input. */
  read(sources: Sources, request: Request, headers: RequestHeaders): Merged | Promise<Merged> {
    const { input: reshape, unknownQuery } = this.options;
    const { params, url } = sources;
    const query = this.structure(sources.query, url);
    const isForm = sources.body?.format === 'form';
    const body = isForm ? this.structure(sources.body.value) : sources.body?.value;
    const usedQuery = unknownQuery === 'ignore' ? this.declaredIn(query) : query;
    if (!reshape) return merge(params, usedQuery, body, isForm);

    const hasBody = body !== undefined;
    const parts = {
      body: hasBody ? body : {},
      params: { ...(params as object) },
      query: query ?? {},
      headers,
      request,
    };
    return reshaped(reshape, parts, hasBody).then((input) => {
      const merged = merge(this.declaredIn(params), usedQuery, input, isForm || !hasBody);
      return { input: merged.input, coerce: [...(merged.coerce ?? []), ...keysOfText(input, parts)] };
    });
  }

  /** It is planned on first use, as a route that only gets JSON never needs it. */
  private get declared(): Declared {
    return (this.planned ??= declaredBy(this.Message, this.schemaOptions));
  }

  private structure(values: unknown, url?: string): Data | undefined {
    return hasKeys(values) ? structured(values, this.declared, this.limits, url) : undefined;
  }

  private declaredIn(values: unknown): Data | undefined {
    if (!hasKeys(values)) return undefined;
    if (this.schemaOptions.unknown === 'keep') return values;
    return Object.fromEntries(Object.entries(values).filter(([key]) => this.declares(key)));
  }
}
