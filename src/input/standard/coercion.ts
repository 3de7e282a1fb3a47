import type { JsonSchema } from '../json-schema/keywords';
import { isPlain, isRecord } from '../kinds';
import type { Coerce, Data } from '../plan/plan';
import { BOOLEAN, DATE, NUMBER } from '../plan/scalars';
import { isJsonText, parseJson, splitAtCommas } from '../run/coerce';
import type { Run } from '../run/run';
import { isCommaless, mayTakeBlank, typesOf } from './accepted-text';

/** Converts the text of a form or a query string to the types that a JSON Schema asks for, under the chosen keys. */
export function coercedBy(root: JsonSchema, input: Data, coerce: Coerce, run: Run): Data {
  const choicesIn = (schema: unknown, depth = 0): JsonSchema[] => {
    if (!isRecord(schema) || depth > 8) return [{}];
    const { $ref, anyOf, oneOf } = schema;
    const target = $ref === '#' ? root : (root.$defs as Data)?.[String($ref).replace('#/$defs/', '')];
    const inner = $ref ? [target] : ((anyOf ?? oneOf) as unknown[] | undefined);
    return schema.type || !inner ? [schema] : inner.flatMap((one) => choicesIn(one, depth + 1));
  };
  const allChoicesIn = (schemas: unknown[]): JsonSchema[] => schemas.flatMap((schema) => choicesIn(schema));

  const readRecord = (record: Data, choices: JsonSchema[], isChosen: (key: string) => boolean): Data => {
    const readProperty = (key: string, value: unknown): unknown => {
      const own = allChoicesIn(
        choices.flatMap(({ properties = {}, additionalProperties }) =>
          Object.hasOwn(properties as Data, key) ? (properties as Data)[key] : additionalProperties || [],
        ),
      );
      // Required text stays blank, so that the issue is in the words of the rule that refuses it.
      const isOptional = !choices.some(({ required }) => Array.isArray(required) && required.includes(key));
      return value === '' && isOptional && own.length > 0 && !own.some(mayTakeBlank) ? undefined : read(value, own);
    };
    const entries = Object.entries(record).map(([key, value]) => [
      key,
      isChosen(key) ? readProperty(key, value) : value,
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };

  const readList = (list: unknown[], choices: JsonSchema[]): unknown[] => {
    const items = allChoicesIn(choices.flatMap((choice) => choice.items ?? []));
    const isCommaList = items.length > 0 && items.every(isCommaless);
    const all = isCommaList ? (splitAtCommas(list, run.settings.maxItems) as unknown[]) : list;
    return all.map((item) => read(item, items) ?? item);
  };

  const read = (value: unknown, choices: JsonSchema[]): unknown => {
    if (Array.isArray(value)) return readList(value, choices);
    if (isPlain(value)) return readRecord(value, choices, () => true);
    const types = choices.flatMap(typesOf);
    if (typeof value !== 'string' || types.length === 0 || types.includes('string')) return value;
    if (value === '') return undefined;
    const converted = scalarIn(value, types, run.timeZone);
    if (converted !== value) return converted;
    if (!holdsObjects(choices) || !isJsonText(value))
      return types.includes('array') ? readList([value], choices) : value;
    // JSON has numbers and booleans of its own, so nothing in it is converted.
    const data = parseJson(value);
    return Array.isArray(data) || types.includes('object') ? data : [data];
  };

  const holdsObjects = (choices: JsonSchema[]): boolean =>
    [...choices, ...allChoicesIn(choices.flatMap((choice) => choice.items ?? []))].flatMap(typesOf).includes('object');

  return readRecord(input, choicesIn(root), (key) => (typeof coerce === 'boolean' ? coerce : coerce.includes(key)));
}

function scalarIn(text: string, types: unknown[], timeZone: string | undefined): unknown {
  const readings = [
    types.includes('number') || types.includes('integer') ? NUMBER.convert(text) : text,
    types.includes('boolean') ? BOOLEAN.fromText!(text) : text,
    types.includes('date') ? DATE.fromText!(text, timeZone) : text,
  ];
  return readings.find((reading) => reading !== text) ?? text;
}
