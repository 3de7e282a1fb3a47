import { ConfigurationError } from '../../errors';
import { Planner, jsonSchemaOf, type Plan, type SchemaOptions } from '../../input';
import type { Class } from '../../reflection';
import { UNDECLARED, type Declared } from './declared';
import { DeclaredBySchema } from './declared-by-schema';

type Field = Plan['fields'][number];

/** What a message declares: by its plan or, if it is made of a Standard Schema and so has no fields, by that. */
export function declaredBy(Message: Class, options: SchemaOptions): Declared {
  const planner = new Planner({ ...options, inject: () => () => undefined as never });
  try {
    const plan = planner.complete(() => planner.planOf(Message, 'check'));
    if (plan.fields.length > 0) return new DeclaredByPlan([plan]);
    return new DeclaredBySchema(jsonSchemaOf(Message, 'input', options));
  } catch (error) {
    // The bus has started, so this class is not held to its rules there.
    if (error instanceof ConfigurationError) return UNDECLARED;
    throw error;
  }
}

class DeclaredByPlan implements Declared {
  constructor(
    private readonly plans: readonly Plan[],
    private readonly field?: Field,
    private readonly collection?: Field['shape']['collection'],
  ) {}

  at(key: string): Declared {
    if (this.collection) return new DeclaredByPlan(this.plans, this.field);
    const field = this.fieldAt(key);
    return field ? new DeclaredByPlan(plansIn(field), field, field.shape.collection) : UNDECLARED;
  }

  has(key: string): boolean {
    return this.fieldAt(key) !== undefined;
  }

  get isList(): boolean | undefined {
    return this.collection && this.collection !== 'map' && this.collection !== 'record';
  }

  get isBoolean(): boolean {
    return this.field?.fromText?.('true') === true;
  }

  get isFile(): boolean {
    return this.field !== undefined && isFileField(this.field);
  }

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
