import type { ConfigurableModuleAsyncOptions, DynamicModule, Provider } from '@nestjs/common';
import { Jobs } from '../../jobs';
import { INNER, Sender } from '../../pipeline';
import { sharedInner } from './inner';
import { OPTIONS, type PipelineModuleOptions } from './options';
import { common, core } from './peers';
import { AllBuilt, Pipeline } from './pipeline';
import { PipelineBus } from './pipeline-bus';

/** Nest's usual `imports` with `useFactory` and `inject`, or with a class that has `createPipelineOptions()`. */
export type PipelineModuleAsyncOptions = ConfigurableModuleAsyncOptions<PipelineModuleOptions, 'createPipelineOptions'>;

const { ConfigurableModuleClass: Configurable } = new common.ConfigurableModuleBuilder<PipelineModuleOptions>({
  optionsInjectionToken: OPTIONS,
})
  .setFactoryMethodName('createPipelineOptions')
  .build();

/**
 * Finds the handlers among the providers of all modules, verifies their chains at bootstrap, and provides `Sender`,
 * `Jobs` and `PipelineBus` everywhere. Import it once, in the root module.
 */
export class PipelineModule {
  static forRoot(options: PipelineModuleOptions = {}): DynamicModule {
    return moduleWith({ providers: [{ provide: OPTIONS, useFactory: () => options }] });
  }

  static forRootAsync(options: PipelineModuleAsyncOptions): DynamicModule {
    return moduleWith(Configurable.registerAsync(options));
  }
}

common.Module({})(PipelineModule);

function moduleWith({ imports, providers = [] }: Pick<DynamicModule, 'imports' | 'providers'>): DynamicModule {
  const own: Provider[] = [
    {
      provide: Pipeline,
      inject: [core.ModulesContainer, core.ModuleRef, core.ApplicationConfig, core.HttpAdapterHost],
      useFactory: (...parts: ConstructorParameters<typeof Pipeline>) => new Pipeline(...parts),
    },
    { provide: Sender, inject: [Pipeline], useFactory: ({ sender }: Pipeline) => sender },
    { provide: Jobs, inject: [Pipeline], useFactory: ({ jobs }: Pipeline) => jobs },
    { provide: PipelineBus, inject: [Pipeline], useFactory: ({ busOf }: Pipeline) => new PipelineBus(busOf) },
    { provide: INNER, useValue: sharedInner },
    { provide: core.APP_FILTER, useClass: AllBuilt },
  ];
  const exports = [Sender, Jobs, PipelineBus, INNER];
  return { module: PipelineModule, global: true, imports, providers: [...providers, ...own], exports };
}
