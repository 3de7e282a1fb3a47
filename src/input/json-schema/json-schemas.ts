import type { Class } from '../../reflection';
import type { SchemaOptions } from '../options';
import { Planner } from '../plan/planner';
import { planValue, type ValueContract } from '../values';
import { Definitions } from './definitions';
import type { Describing, Side } from './describing';
import { describeField } from './fields';
import type { JsonSchema } from './keywords';
import { describeObject } from './objects';
import { inTarget } from './targets';

/** The schemas of one document, in draft 2020-12. Each class is defined once for each way in which it is read. */
export class JsonSchemas {
  private readonly named: Definitions;
  private readonly planners = new Map<string, Planner>();
  private readonly classes = new Map<unknown, Class>();

  /** `prefix` is what stands before the name in a reference, such as `#/components/schemas/`. */
  constructor(prefix = '#/$defs/') {
    this.named = new Definitions(prefix);
  }

  /** All that has been referred to, by name. */
  get definitions(): Record<string, JsonSchema> {
    return asData(this.named.all);
  }

  /** A reference to the schema of a class. */
  of(Class: Class, side: Side, options: SchemaOptions = {}): JsonSchema {
    const planner = this.plannerFor(side, options);
    return this.describing(side, planner).refer(planner.complete(() => planner.planOf(Class, 'check')));
  }

  /** The schema of a single value, such as a result. */
  ofValue(value: ValueContract, side: Side, options: SchemaOptions = {}): JsonSchema {
    const planner = this.plannerFor(side, options);
    const field = planner.complete(() => planValue(value, 0, 'The contract', planner));
    return asData(describeField(field, undefined, this.describing(side, planner)).schema);
  }

  /** What a reference stands for. Any other schema is given back. */
  resolve(schema: JsonSchema): JsonSchema {
    return asData(this.named.resolve(schema));
  }

  /** The class that a reference stands for. */
  classOf({ $ref }: JsonSchema): Class | undefined {
    return this.classes.get($ref);
  }

  /** The schema with all that it refers to, so that it stands alone. */
  standalone(schema: JsonSchema): JsonSchema {
    return asData(this.named.inlinedInto(schema));
  }

  private describing(side: Side, { settings }: Planner): Describing {
    const describing: Describing = {
      side,
      settings,
      define: (plan, name, describe) => this.named.refer(plan, JSON.stringify([side, null, name]), name, describe),
      refer: (plan, tagged) => {
        const reference = this.named.refer(plan, JSON.stringify([side, tagged]), nameOf(plan.Class, side), () =>
          describeObject(plan, tagged, describing),
        );
        this.classes.set(reference.$ref, plan.Class);
        return reference;
      },
    };
    return describing;
  }

  private plannerFor(side: Side, options: SchemaOptions): Planner {
    // A response shows properties that have no rule too.
    const { groups = [], unknown = 'reject', validators = [], overrides = {} } = options;
    const own = { groups, unknown: typeof side === 'object' ? 'keep' : unknown, validators, overrides } as const;
    const key = JSON.stringify([groups, own.unknown, validators.map(({ name }) => name), Object.entries(overrides)]);
    // No rule of the user's is run, so none is built.
    if (!this.planners.has(key))
      this.planners.set(key, new Planner({ ...own, inject: () => () => undefined as never }));
    return this.planners.get(key)!;
  }
}

/** The JSON Schema of a class, standing alone. Each call gives a new object, as some consumers change it. */
export function jsonSchemaOf(
  Class: Class,
  side: Side,
  options: SchemaOptions = {},
  target = 'draft-2020-12',
): JsonSchema {
  const schemas = new JsonSchemas();
  return inTarget(schemas.standalone(schemas.of(Class, side, options)), target);
}

function nameOf({ name }: Class, side: Side): string {
  return typeof side === 'object' && !/(Result|Response)$/.test(name) ? `${name}Result` : name;
}

function asData<T>(schema: T): T {
  return JSON.parse(JSON.stringify(schema));
}
