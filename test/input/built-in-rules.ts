import * as cv from 'class-validator';
import { isOldValidator } from './validator-age';

export enum Colour {
  Red = 'red',
  Blue = 'blue',
}
export enum Size {
  Small,
  Large,
}

/** A decorator's arguments before its options, and a value that passes. */
type Sample = [args: unknown[], valid: unknown];

const none = (valid: unknown): Sample[] => [[[], valid]];
const unset = (valid: unknown): Sample[] => [[[undefined], valid]];
const UUID_4 = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d';

/** Every rule that class-validator exports, by its decorator's name. */
// prettier-ignore
export const SAMPLES: Record<string, Sample[]> = {
  IsDefined: none(0), IsEmpty: none(''), IsNotEmpty: none('x'), Equals: [[[5], 5], [['x'], 'x']], NotEquals: [[[5], 6]],
  IsIn: [[[['a', 1, NaN]], 'a']], IsNotIn: [[[['a', 1]], 'b']],
  IsBoolean: none(false), IsDate: none(new Date(0)), IsInt: none(2 ** 40), IsString: none('x'), IsArray: none([1]),
  IsObject: none({ a: 1 }), IsEnum: [[[Colour], 'red'], [[Size], 1], [[['a', 'b']], 'b']],
  IsNumber: [[[{}], 1.5], [[{ allowNaN: true, allowInfinity: true }], NaN], [[{ maxDecimalPlaces: 1 }], 0.5]],
  IsDivisibleBy: [[[5], 10]], IsPositive: none(1), IsNegative: none(-1), Min: [[[5], 5], [[-0.5], 0]], Max: [[[5], 5]],
  MinDate: [[[new Date(5)], new Date(9)], [[() => new Date(5)], new Date(5)]], MaxDate: [[[new Date(5)], new Date(1)]],
  ArrayContains: [[[[1]], [1, 2]]], ArrayNotContains: [[[[1]], [2]]], ArrayNotEmpty: none([0]),
  ArrayMinSize: [[[2], [1, 2]]], ArrayMaxSize: [[[1], []]], ArrayUnique: [[[(item: unknown) => typeof item], [1, 'a']]],
  IsNotEmptyObject: [[[undefined], { a: 1 }], [[{ nullable: false }], { a: 1 }]], IsInstance: [[[Date], new Date(0)]],
  Length: [[[2, 3], 'ab'], [[1, undefined], 'a'], [[0, 1], '😀']], MinLength: [[[2], 'ab']], MaxLength: [[[2], '😀❤️']],
  Matches: [[[/^a+$/, undefined], 'aa'], [['^b', 'i'], 'B'], [[/a/g, undefined], 'ba']],
  IsUUID: [[[undefined], UUID_4], [['4'], UUID_4.toUpperCase()], [[1], UUID_4.replace('-4', '-1')], [['loose'], UUID_4], [[['3', '4']], UUID_4], [['all'], '00000000-0000-0000-0000-000000000000']],
  IsDateString: [[[undefined], '2024-02-29'], [[{ strictSeparator: true }], '2024-366']], IsISO8601: unset('2024-01-02T03:04'),
  IsRFC3339: none('2024-01-02T03:04:05Z'), IsMilitaryTime: none('23:59'), IsTimeZone: none('Europe/Paris'),
  IsLatLong: none('1.5,2.5'), IsLatitude: none(45), IsLongitude: none('170'),
  Contains: [[['a'], 'bab']], NotContains: [[['a'], 'b']], IsAlpha: unset('abc'), IsAlphanumeric: unset('a1'),
  IsDecimal: unset('1.5'), IsAscii: none('a'), IsBase32: none('MZXW6==='), IsBase58: none('abc'), IsBase64: unset('Zm9v'),
  IsByteLength: [[[1, 2], 'é']], IsCreditCard: none('4111111111111111'), IsCurrency: unset('$1.00'),
  IsEmail: unset('a@example.com'), IsFQDN: unset('example.com'), IsUrl: unset('https://example.com'),
  IsFullWidth: none('ひ'), IsHalfWidth: none('a'), IsVariableWidth: none('ひa'), IsMultibyte: none('ひ'), IsSurrogatePair: none('😀'),
  IsHexColor: none('#fff'), IsHexadecimal: none('ff'), IsOctal: none('17'), IsHSL: none('hsl(1,2%,3%)'), IsRgbColor: unset('rgb(1,2,3)'),
  IsMACAddress: [[[{ no_separators: false }], '01:02:03:04:05:06']], IsIP: unset('192.0.2.1'), IsPort: none('80'),
  IsISBN: unset('9783836221191'), IsISIN: none('US0378331005'), IsISSN: unset('0378-5955'), IsISRC: none('USAT29900609'),
  IsEAN: none('4006381333931'), IsBIC: none('SBICKEN1'), IsIBAN: unset('DE89370400440532013000'),
  IsJSON: none('{}'), IsJWT: none('e30.e30.e30'), IsLowercase: none('a'), IsUppercase: none('A'),
  IsMobilePhone: [[['en-GB', undefined], '+447700900123']], IsPhoneNumber: unset('+12015550123'),
  IsISO31661Alpha2: none('DE'), IsISO31661Alpha3: none('DEU'), IsISO31661Numeric: none('276'), IsISO6391: none('de'),
  IsISO4217CurrencyCode: none('EUR'), IsLocale: none('en-US'), IsPostalCode: [[['DE'], '10115']],
  IsMongoId: none('507f1f77bcf86cd799439011'), IsFirebasePushId: none('-M-Jh_1KAH5rYJF_7-kY'), IsHash: [[['crc32'], 'd94f3f01']],
  IsBooleanString: none('true'), IsNumberString: unset('12'), IsSemVer: none('1.2.3'), IsStrongPassword: unset('aB3$efgh'),
  IsBtcAddress: none(`1${'A'.repeat(30)}`), IsEthereumAddress: none(`0x${'a'.repeat(40)}`),
  IsDataURI: none('data:text/plain;base64,Zm9v'), IsMagnetURI: none(`magnet:?xt=urn:btih:${'a'.repeat(40)}`), IsMimeType: none('text/plain'),
  IsIdentityCard: [[['ES'], '99999999R']], IsPassportNumber: [[['US'], '123456789']], IsTaxId: [[['en-US'], '01-1234567']],
};

/** What class-validator exports in the form of a decorator that is no rule. */
export const NO_RULES = [
  'Allow',
  'IsOptional',
  'Validate',
  'ValidateBy',
  'ValidateIf',
  'ValidateNested',
  'ValidatePromise',
  'ValidatorConstraint',
  'ValidationError',
  'ValidationTypes',
  'Validator',
  'MetadataStorage',
];

if (isOldValidator) {
  delete SAMPLES.IsISO31661Numeric;
  delete SAMPLES.IsISO6391;
  SAMPLES.IsIBAN = none(SAMPLES.IsIBAN[0][1]);
  SAMPLES.IsUUID = SAMPLES.IsUUID.filter(([[version]]) => !Array.isArray(version));
}

export interface BuiltIn {
  readonly decorator: string;
  readonly args: unknown[];
  readonly valid: unknown;
}

export const BUILT_INS: BuiltIn[] = Object.entries(SAMPLES).flatMap(([decorator, samples]) =>
  samples.map(([args, valid]) => ({ decorator, args, valid })),
);

export function decoratorOf({ decorator, args }: BuiltIn, options: cv.ValidationOptions): PropertyDecorator {
  return (cv as any)[decorator](...args, options);
}

/** Values of every type, and those at the edges of the rules that are not left to class-validator. */
// prettier-ignore
export const ODD_VALUES: unknown[] = [
  undefined, null, true, 0, -0, 1, -1, 4, 5.5, 6, 1e-7, 1e21, NaN, Infinity, 1n, '', ' ', 'a', 'abc', 'abcd', 'Large', '1', '😀😀', '😀️', 'a️a️',
  '2023-02-30', '2023-366', '2023-02-30T00:00:00Z', '20230431', UUID_4.replace('-9', '-7'), UUID_4.replace('-4', '-9'), `${UUID_4}\n`,
  [], [1, 1], ['a', 'b'], [null], [[]], {}, { a: null }, new Date(NaN),
];
