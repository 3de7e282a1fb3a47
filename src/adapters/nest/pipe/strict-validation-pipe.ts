import type { ArgumentMetadata } from '@nestjs/common';
import { ConfigurationError, InvalidInputError } from '../../../errors';
import { checkerOf, hasRules, type Data, type ParseOptions, type SchemaOptions } from '../../../input';
import { isClass, type Class } from '../../../reflection';
import { common } from '../peers';
import { checkPipeOptions, schemaOptionsOf, type StrictValidationPipeOptions } from './options';
import { plainDataOf } from './plain-data';
import { holderOf } from './single-values';
import { validationErrorsOf } from './validation-errors';

/** Gives the valid instance, or a promise of it. */
export type Check = (input: unknown, call: ParseOptions) => unknown;

/** Makes the check of a class. `PipelineModule` has one that takes validators and rule classes from Nest. */
export type CheckMaker = (Class: Class, options: SchemaOptions) => Check;

export const throwingCheckOf: CheckMaker = (Class, options) =>
  checkerOf(Class, options, (_call, makeError) => {
    throw makeError();
  });

const AS_SENT: ParseOptions = {};
const AS_TEXT: ParseOptions = { coerce: true };

/**
 * Takes the place of Nest's `ValidationPipe`, with its options and its answers, and checks as `schemaOf` does.
 * It throws a `ConfigurationError` for an option that it cannot honour.
 */
export class StrictValidationPipe extends common.ValidationPipe {
  readonly #options: StrictValidationPipeOptions;
  readonly #schemaOptions: SchemaOptions;
  readonly #checks = new Map<Class, Check>();
  #makeCheck: CheckMaker = throwingCheckOf;

  constructor(options: StrictValidationPipeOptions = {}) {
    checkPipeOptions(options);
    super(options);
    if (options.errorFormat === 'grouped' && !('groupValidationErrors' in common.ValidationPipe.prototype)) {
      throw new ConfigurationError('StrictValidationPipe cannot honour "errorFormat" before Nest 12. Remove it.');
    }
    this.#options = options;
    this.#schemaOptions = schemaOptionsOf(options);
    // Planning a class with nothing in it judges the options alone.
    throwingCheckOf(class Empty {}, this.#schemaOptions);
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Nest's own signature, which subclasses rely on.
  override async transform(value: unknown, metadata: ArgumentMetadata): Promise<any> {
    try {
      const Class = this.#classOf(metadata);
      if (!Class) return this.isTransformEnabled ? await this.#convert(value, metadata) : value;
      // As in `@Param('id', UserByIdPipe) user: User`, where a later pipe makes the object.
      if (typeof value !== 'object' && value !== undefined && !hasRules(Class)) return value;
      const checked = this.#checkOf(Class)(value ?? undefined, AS_SENT);
      const instance = (checked instanceof Promise ? await checked : checked) as object;
      return this.isTransformEnabled ? instance : this.#untransformed(value, instance);
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      const input = holderOf(metadata) ? { [metadata.data!]: value } : value;
      const rootName = metadata.data || metadata.type;
      throw await this.exceptionFactory(validationErrorsOf(error.issues, input, rootName, this.#options));
    }
  }

  /** @internal Plans the class of one parameter now, and throws what is wrong with it. */
  prepare(metadata: ArgumentMetadata, makeCheck: CheckMaker): void {
    if (makeCheck !== this.#makeCheck) this.#checks.clear();
    this.#makeCheck = makeCheck;
    const Class = this.#classOf(metadata);
    if (Class && (hasRules(Class) || this.#options.forbidUnknownValues)) this.#checkOf(Class);
  }

  #classOf(metadata: ArgumentMetadata): Class | undefined {
    const metatype = this.expectedType ?? metadata.metatype;
    return isClass(metatype) && this.toValidate({ ...metadata, metatype }) ? metatype : undefined;
  }

  #checkOf(Class: Class): Check {
    let check = this.#checks.get(Class);
    if (check) return check;
    if (this.#options.forbidUnknownValues && !hasRules(Class)) {
      throw new ConfigurationError(
        `${Class.name} has no rules, so "forbidUnknownValues" refuses all its input. Give it rules, or drop the option.`,
      );
    }
    this.#checks.set(Class, (check = this.#makeCheck(Class, this.#schemaOptions)));
    return check;
  }

  async #convert(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    const Holder = value === undefined ? undefined : holderOf(metadata);
    if (!Holder) return value;
    const name = metadata.data!;
    return ((await this.#checkOf(Holder)({ [name]: value }, AS_TEXT)) as Data)[name];
  }

  /** Nest hands on the very value that was sent, unless the pipe has an option of class-validator's. */
  #untransformed(value: unknown, instance: object): unknown {
    if (value === undefined || value === null) return value;
    if (Object.keys(this.validatorOptions).length > 1) return plainDataOf(instance);
    this.stripProtoKeys(value);
    return value;
  }
}

// Nest builds the pipe itself when it is given the class. These are calls, because the helpers that tsc emits for `@`
// read a top-level `this`, which the package's build refuses.
common.Injectable()(StrictValidationPipe);
common.Optional()(StrictValidationPipe, undefined, 0);
