import { isRecord, type JsonSchema } from '../../input';
import type { Declared } from './declared';

/** What a JSON Schema declares. It follows no `$ref`, which only a schema that lies within itself has. */
export class DeclaredBySchema implements Declared {
  private readonly choices: JsonSchema[];

  constructor(...schemas: unknown[]) {
    this.choices = schemas.flatMap(choicesIn);
  }

  at(key: string): Declared {
    return new DeclaredBySchema(
      ...this.choices.map((choice) => propertyOf(choice, key) ?? choice.items ?? choice.additionalProperties),
    );
  }

  has(key: string): boolean | undefined {
    if (!this.choices.some(({ properties }) => properties)) return undefined;
    return this.choices.some((choice) => propertyOf(choice, key) !== undefined);
  }

  get isList(): boolean | undefined {
    return this.allows('array') || (this.allows('object') ? false : undefined);
  }

  get isBoolean(): boolean {
    return this.allows('boolean') && !this.allows('string');
  }

  get isFile(): boolean {
    return this.choices.some(({ format }) => format === 'binary');
  }

  get takesFiles(): boolean {
    return JSON.stringify(this.choices).includes('"format":"binary"');
  }

  private allows(type: string): boolean {
    return this.choices.some((choice) => [choice.type].flat().includes(type));
  }
}

function choicesIn(schema: unknown): JsonSchema[] {
  return isRecord(schema) ? [schema, ...[schema.anyOf, schema.oneOf, schema.allOf].flat().flatMap(choicesIn)] : [];
}

function propertyOf({ properties }: JsonSchema, key: string): unknown {
  return isRecord(properties) && Object.hasOwn(properties, key) ? properties[key] : undefined;
}
