import { BOOLEAN, DATE, NUMBER, STRING, type Scalar } from './scalars';

const wanting = (scalar: Scalar, ...names: string[]): [string, Scalar][] => names.map((name) => [name, scalar]);

/** The type that a built-in rule asks for, by the rule's name. No value of another type passes it. */
export const WANTED_TYPES: ReadonlyMap<string | undefined, Scalar> = new Map([
  ...wanting(NUMBER, 'isInt', 'isNumber', 'min', 'max', 'isPositive', 'isNegative', 'isDivisibleBy'),
  ...wanting(DATE, 'isDate', 'minDate', 'maxDate'),
  ...wanting(STRING, 'isString', 'isLength', 'minLength', 'maxLength', 'matches', 'isUuid', 'isMongoId'),
  ...wanting(STRING, 'isDateString', 'isIso8601', 'isRFC3339', 'isNumberString', 'isBooleanString'),
  ...wanting(STRING, 'isDecimal', 'isCurrency', 'isPort', 'isPhoneNumber', 'isMobilePhone', 'isPostalCode'),
  ...wanting(BOOLEAN, 'isBoolean'),
]);
