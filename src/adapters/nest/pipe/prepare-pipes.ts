import type { ArgumentMetadata } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { ConfigurationError } from '../../../errors';
import type { Dependency } from '../../../injection';
import type { ParseOptions } from '../../../input';
import type { Context } from '../../../pipeline';
import type { Class } from '../../../reflection';
import type { Ambient } from '../ambient';
import { validatorsIn, withValidators } from '../app-bus';
import { ServedRequest } from '../http/served-request';
import { isSingleton, type Provider, type Providers } from '../providers';
import { RequestScope, type Instances } from '../request-scope';
import { parametersOf } from '../route-parameters';
import { Supplier } from '../supplier';
import { StrictValidationPipe, throwingCheckOf, type CheckMaker } from './strict-validation-pipe';

/** Plans the class of each parameter that a `StrictValidationPipe` will see, and gives the problems. */
export function preparePipes(providers: Providers, config: ApplicationConfig, ambient: Ambient): string[] {
  const makeCheck = checkMakerFor(providers, ambient);
  const problemsOf = (pipe: unknown, metadata: ArgumentMetadata): string[] => {
    try {
      if (pipe instanceof StrictValidationPipe) pipe.prepare(metadata, makeCheck);
      return [];
    } catch (error) {
      if (error instanceof ConfigurationError) return error.problems;
      throw error;
    }
  };
  return providers.controllers.flatMap((controller) =>
    parametersOf(controller).flatMap(({ place, metadata, pipes }) =>
      [...config.getGlobalPipes(), ...pipes]
        .flatMap((pipe) => problemsOf(instanceOf(pipe, controller), metadata))
        .map((problem) => `${place}: ${problem}`),
    ),
  );
}

/** A pipe that is given as a class is built in the controller's module, perhaps only for each request. */
function instanceOf(pipe: unknown, { host }: Provider): unknown {
  const provider = typeof pipe === 'function' ? host!.injectables.get(pipe) : undefined;
  return provider && isSingleton(provider) ? provider.instance : pipe;
}

/** A call's options, with what a dependency reads of a context. */
type Call = ParseOptions & Pick<Context, 'get'>;

function checkMakerFor(providers: Providers, ambient: Ambient): CheckMaker {
  const validators = validatorsIn(providers);
  return (Class, options) => {
    const problems: string[] = [];
    const supplier = new Supplier(providers, problems);
    const used: Dependency[] = [];
    const inject = <I>(Needed: Class<I>): ((call: ParseOptions) => I) => {
      const dependency = supplier.dependencyFor(Needed, Class.name);
      used.push(dependency);
      return (call) => dependency.make({ context: call as Context, scope: undefined, own: undefined }) as I;
    };
    const check = throwingCheckOf(Class, { ...withValidators(options, validators), inject });
    if (problems.length > 0) throw new ConfigurationError(problems);

    const awaited = supplier.awaitedBy(used);
    return (input, { coerce }) => {
      const { caller } = ambient.origin;
      const served = caller instanceof ServedRequest ? caller : undefined;
      const run = (instances?: Instances): unknown =>
        check(input, { coerce, locale: options.translate && served?.locale, get: () => instances } as Call);
      return awaited.length === 0 ? run() : (served?.scope ?? new RequestScope()).resolve(awaited).then(run);
    };
  };
}
