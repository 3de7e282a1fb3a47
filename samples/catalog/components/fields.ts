import { IsDefined, Matches, ValidateBy, length } from 'class-validator';

export function IsRequired(): PropertyDecorator {
  return IsDefined({ message: '$property is missing' });
}

/** A name as npm has them: `left-pad` or `@scope/name`. */
export function IsComponentName(): PropertyDecorator {
  return Matches(/^(?=.{1,214}$)(@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/, {
    message: '$property must be a package name, such as left-pad or @scope/name',
  });
}

/** Text that PostgreSQL stores unchanged: it rejects NUL, and would replace half of a surrogate pair. */
export function IsText(maxLength: number): PropertyDecorator {
  const isUnstorable = (value: unknown) => typeof value === 'string' && /[\0\p{Surrogate}]/u.test(value);
  return ValidateBy({
    name: 'isText',
    validator: {
      validate: (value) => length(value, 0, maxLength) && !isUnstorable(value),
      defaultMessage: (args) =>
        isUnstorable(args?.value)
          ? '$property must not hold a NUL or a lone surrogate, which PostgreSQL cannot store'
          : `$property must be text of at most ${maxLength} characters`,
    },
  });
}
