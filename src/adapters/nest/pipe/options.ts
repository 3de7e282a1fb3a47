import type { ValidationPipeOptions } from '@nestjs/common';
import { ConfigurationError } from '../../../errors';
import type { SchemaOptions } from '../../../input';
import { aBoolean, aCount, aFunction, optionProblems, type OptionCheck } from '../../../options';
import { common } from '../peers';

/** The options of `ValidationPipe` that `StrictValidationPipe` honours, and those of `schemaOf` that Nest lacks. */
export interface StrictValidationPipeOptions
  extends
    Pick<
      ValidationPipeOptions,
      | 'whitelist'
      | 'forbidNonWhitelisted'
      | 'forbidUnknownValues'
      | 'transform'
      | 'groups'
      | 'stopAtFirstError'
      | 'errorHttpStatusCode'
      | 'exceptionFactory'
      | 'disableErrorMessages'
      | 'validationError'
      | 'validateCustomDecorators'
      | 'expectedType'
    >,
    Pick<SchemaOptions, 'maxDepth' | 'maxItems' | 'validators' | 'overrides' | 'translate'> {
  /** `enableImplicitConversion` converts text as `coerce` does. */
  readonly transformOptions?: { readonly enableImplicitConversion?: boolean };
  /** From Nest 12. */
  readonly errorFormat?: 'list' | 'grouped';
  readonly maxErrorMessagesLength?: number;
}

const OWNER = 'StrictValidationPipe';

const anObject: OptionCheck = ['an object', (value) => typeof value === 'object' && value !== null];
const judgedBySchema: OptionCheck = ['', () => true];

const CHECKS: Record<keyof StrictValidationPipeOptions, OptionCheck> = {
  whitelist: aBoolean,
  forbidNonWhitelisted: aBoolean,
  forbidUnknownValues: aBoolean,
  transform: aBoolean,
  transformOptions: anObject,
  groups: judgedBySchema,
  stopAtFirstError: aBoolean,
  errorHttpStatusCode: [
    'a status from 400',
    (value) => typeof value === 'number' && value >= 400 && value in common.HttpStatus,
  ],
  exceptionFactory: aFunction,
  disableErrorMessages: aBoolean,
  errorFormat: ["'list' or 'grouped'", (value) => value === 'list' || value === 'grouped'],
  maxErrorMessagesLength: [aCount[0], (value) => value === Infinity || aCount[1](value)],
  validationError: anObject,
  validateCustomDecorators: aBoolean,
  expectedType: ['a class', aFunction[1]],
  maxDepth: judgedBySchema,
  maxItems: judgedBySchema,
  validators: judgedBySchema,
  overrides: judgedBySchema,
  translate: judgedBySchema,
};

/** Options with one setting that says what the pipe does anyway. Any other setting is refused, with this remedy. */
type Fixed = Readonly<Record<string, readonly [setting: unknown, remedy: string]>>;

const OPTIONAL = 'Put @IsOptional() on each property that may be missing.';
const FIXED: Fixed = {
  skipMissingProperties: [false, OPTIONAL],
  skipUndefinedProperties: [false, OPTIONAL],
  skipNullProperties: [false, OPTIONAL],
  always: [true, 'A rule with no group always runs. Give it a group to limit it.'],
  strictGroups: [false, 'With no group chosen, every rule runs. Choose "groups".'],
  dismissDefaultMessages: [false, 'Use "translate" or "exceptionFactory" to replace the messages.'],
  enableDebugMessages: [false, 'Remove it: what is wrong with a class is listed at bootstrap.'],
  validatorPackage: [undefined, 'It reads the metadata of the installed class-validator.'],
  transformerPackage: [undefined, 'It reads the metadata of the installed class-transformer.'],
};
const FIXED_TRANSFORM: Fixed = {
  exposeDefaultValues: [true, 'A default always survives.'],
  exposeUnsetFields: [false, 'What was not sent leaves no key.'],
  excludeExtraneousValues: [false, 'Use "whitelist", which drops each key that has no rule.'],
};

/** Throws for every option that the pipe cannot honour. */
export function checkPipeOptions(options: StrictValidationPipeOptions): void {
  const problems = problemsOf(OWNER, options, CHECKS, FIXED);
  const transformOptions: unknown = options?.transformOptions;
  if (anObject[1](transformOptions)) {
    const owner = `The "transformOptions" of ${OWNER}`;
    problems.push(...problemsOf(owner, transformOptions, { enableImplicitConversion: aBoolean }, FIXED_TRANSFORM));
  }
  if (problems.length > 0) throw new ConfigurationError(problems);
}

function problemsOf(owner: string, options: unknown, checks: Record<string, OptionCheck>, fixed: Fixed): string[] {
  if (!anObject[1](options)) return optionProblems(owner, options, checks);
  const given = Object.entries(options as object).filter(([, value]) => value !== undefined);
  const isFixed = (name: string): boolean => Object.hasOwn(fixed, name);
  return [
    ...given
      .filter(([name, value]) => isFixed(name) && value !== fixed[name]![0])
      .map(([name]) => `${owner} cannot honour "${name}". ${fixed[name]![1]}`),
    ...optionProblems(owner, Object.fromEntries(given.filter(([name]) => !isFixed(name))), checks),
  ];
}

/** As in class-validator, `forbidNonWhitelisted` means nothing without `whitelist`. */
export function schemaOptionsOf(options: StrictValidationPipeOptions): SchemaOptions {
  const { whitelist, forbidNonWhitelisted, groups, maxDepth, maxItems, validators, overrides, translate } = options;
  const unknown = !whitelist ? 'keep' : forbidNonWhitelisted ? 'reject' : 'strip';
  const coerce = options.transformOptions?.enableImplicitConversion;
  return { unknown, coerce, groups, maxDepth, maxItems, validators, overrides, translate };
}
