import { ConfigurationError } from '../../errors';
import { Planner, type Plan, type SchemaOptions } from '../../input';
import type { Class } from '../../reflection';

type Field = Plan['fields'][number];

/** What a message declares at one place in its input. Text says less than JSON, so it is read in that light. */
export class Declared {
  private static readonly NOTHING = new Declared([]);

  private constructor(
    private readonly plans: readonly Plan[],
    private readonly field?: Field,
    private readonly collection?: Field['shape']['collection'],
  ) {}

  static by(Message: Class, options: SchemaOptions): Declared {
    const planner = new Planner({ ...options, inject: () => () => undefined as never });
    try {
      return new Declared([planner.complete(() => planner.planOf(Message, 'check'))]);
    } catch (error) {
      // The bus has started, so this class is not held to its rules there.
      if (error instanceof ConfigurationError) return Declared.NOTHING;
      throw error;
    }
  }

  at(key: string): Declared {
    if (this.collection) return new Declared(this.plans, this.field);
    const field = this.fieldAt(key);
    return field ? new Declared(plansIn(field), field, field.shape.collection) : Declared.NOTHING;
  }

  has(key: string): boolean {
    return this.fieldAt(key) !== undefined;
  }

  /** Whether a value under this key is meant for the message, which any is if nothing is known of it. */
  takes(key: string): boolean {
    return this.has(key) || this.plans.length === 0;
  }

  /** Undefined where no collection is declared. */
  get isList(): boolean | undefined {
    return this.collection && this.collection !== 'map' && this.collection !== 'record';
  }

  get isBoolean(): boolean {
    return this.field?.fromText?.('true') === true;
  }

  get isFile(): boolean {
    return this.field !== undefined && isFileField(this.field);
  }

  /** Whether there is a place for a file, at any depth. */
  get takesFiles(): boolean {
    const reached = new Set(this.plans);
    for (const { fields } of reached) {
      if (fields.some(isFileField)) return true;
      for (const plan of fields.flatMap(plansIn)) reached.add(plan);
    }
    return false;
  }

  private fieldAt(key: string): Field | undefined {
    for (const { fields } of this.plans) {
      const field = fields.find(({ keys }) => keys.includes(key));
      if (field) return field;
    }
    return undefined;
  }
}

function plansIn({ shape: { content } }: Field): Plan[] {
  if (content.kind === 'class') return [content.plan];
  return content.kind === 'union' ? [...content.plans.values()] : [];
}

function isFileField({ rules }: Field): boolean {
  return rules.some(({ name, params: [Class] = [] }) =>
    name === 'isInstance' ? Class === File || Class === Blob : name === 'maxFileSize' || name === 'hasMediaType',
  );
}
