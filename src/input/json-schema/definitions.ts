import { allOf, mapSubschemas, mapValues, type JsonSchema } from './keywords';

/** The named schemas of one document. */
export class Definitions {
  private readonly schemas = new Map<string, JsonSchema>();
  private readonly names = new Map<object, Map<string, string>>();

  /** `prefix` is what stands before the name in a reference. */
  constructor(private readonly prefix: string) {}

  get all(): Record<string, JsonSchema> {
    return Object.fromEntries(this.schemas);
  }

  /** A reference to the schema that `describe` gives. It is called once for each owner and variant. */
  refer(owner: object, variant: string, wishedName: string, describe: () => JsonSchema): JsonSchema {
    const variants = this.names.get(owner) ?? new Map<string, string>();
    let name = variants.get(variant);
    if (name === undefined) {
      name = this.freeName(wishedName);
      this.names.set(owner, variants.set(variant, name));
      // The name is taken first, as the schema may refer to itself.
      this.schemas.set(name, {}).set(name, describe());
    }
    return { $ref: this.prefix + name };
  }

  /** What a reference stands for, with what stands beside it. Any other schema is given back. */
  resolve(schema: JsonSchema): JsonSchema {
    const { $ref, ...siblings } = schema;
    const name = this.nameIn(schema);
    return name === undefined ? schema : allOf(this.schemas.get(name)!, siblings);
  }

  /** The root with each definition written where it is used, except those that lie within themselves. */
  inlinedInto(root: JsonSchema): JsonSchema {
    const recursive = new Map([...this.schemas].filter(([name, schema]) => this.reachedFrom(schema).has(name)));
    const inline = (schema: JsonSchema): JsonSchema => {
      const { $ref, ...siblings } = mapSubschemas(schema, inline);
      const name = this.nameIn(schema);
      if (name === undefined) return $ref === undefined ? siblings : { $ref, ...siblings };
      return recursive.has(name) ? { $ref, ...siblings } : allOf(inline(this.schemas.get(name)!), siblings);
    };
    // Tools and forms want to see an object at the root, also where it lies within itself.
    return {
      ...inline(this.resolve(root)),
      ...(recursive.size > 0 && { $defs: mapValues(Object.fromEntries(recursive), inline) }),
    };
  }

  private reachedFrom(start: JsonSchema): Set<string> {
    const reached = new Set<string>();
    const visit = (schema: JsonSchema): JsonSchema => {
      const name = this.nameIn(schema);
      if (name !== undefined && !reached.has(name) && reached.add(name)) visit(this.schemas.get(name)!);
      return mapSubschemas(schema, visit);
    };
    visit(start);
    return reached;
  }

  /** OpenAPI allows only these characters, and none of them needs escaping in a reference. */
  private freeName(wished: string): string {
    const stem = wished.replace(/[^\w.-]/g, '_') || 'Anonymous';
    let name = stem;
    for (let count = 2; this.schemas.has(name); count++) name = `${stem}${count}`;
    return name;
  }

  private nameIn({ $ref }: JsonSchema): string | undefined {
    const name = typeof $ref === 'string' && $ref.startsWith(this.prefix) ? $ref.slice(this.prefix.length) : '';
    return this.schemas.has(name) ? name : undefined;
  }
}
