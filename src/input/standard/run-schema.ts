import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isThenable } from '../../async';
import { ConfigurationError } from '../../errors';
import type { Class } from '../../reflection';
import type { JsonSchema } from '../json-schema/keywords';
import { isRecord } from '../kinds';
import { layoutOf } from '../plan/layout';
import type { Data, Plan } from '../plan/plan';
import { checkObject } from '../run/check-object';
import { copyFree, measureFree } from '../run/collections';
import { NO_OBJECT } from '../run/messages';
import type { Run } from '../run/run';
import { coercedBy } from './coercion';
import { reportIssues } from './issues';
import { inputTypesOf } from './own-json-schema';
import { haveSameData, inputBehind, noteParsed } from './parsed';

type Result = StandardSchemaV1.Result<unknown>;

/** The `bind` of a class that was made of a Standard Schema. */
export function bindBySchema(plan: Plan, schema: StandardSchemaV1): Plan['bind'] {
  const { Class, mode } = plan;
  let described: JsonSchema | undefined;

  return function bind(given, run, depth, coerce) {
    const isInstance = given instanceof Class;
    if (isInstance && mode !== 'check') return given;
    const Actual = isInstance ? (Object.getPrototypeOf(given).constructor as Class) : Class;
    if (Actual !== Class) return plan.planOf(Actual).bind(given, run, depth, coerce);
    if (isInstance && inputBehind(given)) return checked(plan, given, run);
    if (!isRecord(given)) run.complain(NO_OBJECT);
    const copy = isRecord(given) && (copyFree(dataOf(given, plan), run, depth) as Data);
    if (!copy || run.isHalted) return given;
    const input = coerce ? coercedBy((described ??= inputTypesOf(schema)), copy, coerce, run) : copy;
    // Text may have unfolded to a list or to JSON.
    if (coerce) measureFree(input, run, depth);
    if (run.isHalted) return given;

    const instance = blankOf(Class);
    if (mode === 'draft') return fill(instance, input);
    const result = schema['~standard'].validate(input);
    const accept = (output: unknown): Data => {
      noteParsed(fill(instance, recordIn(output, Class)), input);
      return instance;
    };
    if (mode === 'loose') {
      // Defaults and transforms cannot be had without the rules, so they apply where those pass at once.
      if (isThenable(result)) result.then(undefined, () => {});
      return isThenable(result) || result.issues ? fill(instance, input) : accept(result.value);
    }

    let bound = instance;
    whenJudged(result, Class, run, (output, later) => {
      accept(output);
      if (isInstance && later === run && haveSameData(instance, given)) bound = given;
      checked(plan, bound, later);
    });
    return bound;
  };
}

/** The `inspect` of such a class, for an object within an instance, which cannot be replaced by the schema's output. */
export function inspectBySchema(plan: Plan, schema: StandardSchemaV1): Plan['inspect'] {
  return function inspect(object, run, depth) {
    if (inputBehind(object)) return void checked(plan, object, run);
    const input = copyFree(dataOf(object, plan), run, depth) as Data;
    if (run.isHalted) return;
    whenJudged(schema['~standard'].validate(input), plan.Class, run, (output, later) => {
      if (haveSameData(recordIn(output, plan.Class), input)) return void checked(plan, object, later);
      const describe = (property: string): string => `${property || 'input'} must be as its schema gives it`;
      const hint = `The schema of ${plan.Class.name} would change this instance. Make it with schemaOf(…).parse.`;
      later.complain({ rule: 'schema', describe, hint });
    });
  };
}

function whenJudged(
  result: Result | Promise<Result>,
  Class: Class,
  run: Run,
  accept: (output: unknown, run: Run) => void,
): void {
  const judge = (verdict: Result, target: Run): void =>
    verdict.issues ? reportIssues(verdict.issues, target) : accept(verdict.value, target);
  if (!isThenable(result)) return judge(result as Result, run);
  const verdict = Promise.resolve(result as Promise<Result>);
  // Nobody waits for it if the input fails on other grounds.
  verdict.catch(() => {});
  const finish = async (later: Run): Promise<void> => judge(await verdict, later);
  run.wait({ reason: `the schema of ${Class.name}`, isStarted: true, finish });
}

function checked(plan: Plan, instance: Data, run: Run): Data {
  checkObject(plan, instance, undefined, run);
  return instance;
}

/** What the schema gets to see: no key that holds nothing, that the class sets itself, or that is only a union's tag. */
function dataOf(object: Data, { Class, ignored }: Plan): Data {
  const isOwn = (key: string): boolean => object instanceof Class && layoutOf(Class).defaulted.includes(key);
  return Object.fromEntries(
    Object.entries(object).filter(([key, value]) => value !== undefined && !ignored.has(key) && !isOwn(key)),
  );
}

function blankOf(Class: Class): Data {
  const { construction, Construct } = layoutOf(Class);
  return construction === 'bare' ? Object.create(Class.prototype) : new Construct();
}

/** No key changes the prototype or hides a method. */
function fill(instance: Data, data: Data): Data {
  const prototype: object = Object.getPrototypeOf(instance);
  for (const [key, value] of Object.entries(data)) if (!(key in prototype)) instance[key] = value;
  return instance;
}

function recordIn(output: unknown, Class: Class): Data {
  if (isRecord(output)) return output;
  throw new ConfigurationError(`The schema of ${Class.name} gave no object. Give fieldsOf the schema of an object.`);
}
