import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import type { ApplicationConfig, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import type { Jobs } from '../../jobs';
import type { Sender } from '../../pipeline';
import { Ambient } from './ambient';
import { busOfApp } from './app-bus';
import { Problems } from './http/problems';
import { RequestInterceptor } from './http/request-interceptor';
import { ambientJobs } from './jobs';
import { OPTIONS, problemsWith, type PipelineModuleOptions } from './options';
import { common } from './peers';
import { preparePipes } from './pipe/prepare-pipes';
import { Providers } from './providers';
import { ambientSender } from './sender';
import { showToSwagger } from './swagger';

/** A filter that catches nothing. Nest puts it among the global ones once it has built every provider. */
export class AllBuilt {
  catch(): void {}
}
common.Catch(AllBuilt)(AllBuilt);

/** Joins one Nest app and its bus. It does not inject the options, whose factory may need a provider that sends. */
export class Pipeline implements OnModuleInit, OnApplicationShutdown {
  readonly sender: Sender;
  readonly jobs: Jobs;
  private readonly ambient = new Ambient();
  private bus: Bus | undefined;
  private options: PipelineModuleOptions | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly moduleRef: ModuleRef,
    private readonly config: ApplicationConfig,
    adapterHost: HttpAdapterHost,
  ) {
    // An app makes its document before any hook has run.
    showToSwagger(new Providers(modules));
    this.sender = ambientSender(this.ambient, this.busOf);
    this.jobs = ambientJobs(this.ambient, this.busOf);
    const problems = new Problems(adapterHost, config, this.optionsOf);
    // Ahead of the app's own: its filters win over this one, and its interceptors run within this one.
    config.addGlobalFilter(problems);
    config.addGlobalInterceptor(new RequestInterceptor(this.ambient, problems, this.optionsOf));
  }

  /** Another module's hook may send before ours has run, and a test may send with no hook run at all. */
  readonly busOf = (): Bus => (this.bus ??= this.build());

  onModuleInit(): void {
    this.busOf();
  }

  /** Node does work for each storage on every `await`, and a run of tests starts many apps. */
  onApplicationShutdown(): void {
    this.ambient.disable();
  }

  private readonly optionsOf = (): PipelineModuleOptions =>
    (this.options ??= this.moduleRef.get<PipelineModuleOptions>(OPTIONS));

  private build(): Bus {
    const { ambient, config, sender } = this;
    if (!config.getGlobalFilters().some((filter) => filter instanceof AllBuilt)) {
      throw new ConfigurationError(
        'The bus was used while Nest is still building providers. Use it in onModuleInit, not in a constructor or a factory.',
      );
    }
    const options = this.optionsOf();
    const flaws = problemsWith(options);
    const providers = new Providers(this.modules);
    if (providers.all.filter(({ token }) => token === Pipeline).length > 1) {
      flaws.push('PipelineModule is imported more than once. It is global: import it in the root module alone.');
    }
    if (flaws.length > 0) throw new ConfigurationError(flaws);
    return busOfApp({ options, providers, ambient, sender, problems: preparePipes(providers, config, ambient) });
  }
}
