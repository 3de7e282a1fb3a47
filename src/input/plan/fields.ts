import { ValidationTypes } from 'class-validator';
import { isAsyncFunction } from '../../reflection';
import { isRelaxation, type Declaration } from '../metadata/declarations';
import type { Transforms } from '../metadata/transforms';
import { asyncTransformProblem } from '../run/promised';
import { isKeyed } from '../kinds';
import { ONE_OR_MANY } from '../one-or-many';
import { textReadingOf } from './text-reading';
import { refuseContradiction } from './contradiction';
import {
  collectionRule,
  conversionRule,
  designTypeRule,
  freeItemsRule,
  isChecked,
  nestingRules,
  valueClassRule,
} from './implied-rules';
import type { Field, Mode, Rule, Shape, Transformation } from './plan';
import type { Planning } from './planning';
import { declaredRule, overridden } from './rules';
import { FREE, containerOf, contentOf, holdsPrimitive, nestingOf, type TypeClues } from './shapes';
import { fieldOf, shapeOf, type Naming } from './uniform';

/** All that is declared on one property. */
export interface Declared {
  readonly declarations: readonly Declaration[];
  readonly transforms: Transforms;
  readonly designType: unknown;
}

/** A field that takes any value under its own name. */
export function freeField(index: number, property: string, owner: string): Field {
  const naming = { index, property, name: property, keys: [property], isKnown: true, owner };
  return fieldOf(naming, { shape: shapeOf({ content: FREE }) });
}

/** Plans one property. */
export function planField(naming: Naming, declared: Declared, mode: Mode, planner: Planning): Field {
  const { declarations, transforms, designType } = declared;
  const clues = { place: `${naming.owner}.${naming.property}`, declarations, type: transforms.type, designType };
  const typed = shapeOf({ content: contentOf(clues, mode, planner) }, containerOf(clues, planner));
  const transform = transformationOf(transforms, clues, typed, mode, planner);
  const shape = transform && typed.content.kind === 'scalar' ? shapeOf(typed, { content: FREE }) : typed;
  const implied = conversionRule(shape, designType) ?? valueClassRule(shape, holdsPrimitive(clues));
  const typeRule = implied && overridden(implied, planner);
  const reading = textReadingOf(clues, shape, typeRule ?? transform?.guard, planner.settings);
  const checked = mode === 'draft' ? planField(naming, declared, 'check', planner) : undefined;
  const field = fieldOf(naming, reading, { shape, transform, typeRule, checked });
  return mode === 'check' ? Object.assign(field, rulesOf(field, clues, planner)) : field;
}

function rulesOf(field: Field, clues: TypeClues, planner: Planning): Partial<Field> {
  const { declarations, designType, place } = clues;
  const { shape, transform, typeRule } = field;
  const nesting = nestingOf(clues);
  const isNested = !!nesting || isChecked(shape.content);
  const nested = isNested || shape.content.kind === 'dynamic' ? nestingRules(nesting, shape) : undefined;
  const written = declaredRules(clues, planner);
  const itemsRule = written.some((rule) => rule?.each) ? collectionRule(shape.collection) : undefined;
  const implied = [
    ...(isNested ? [...nested!.rules, freeItemsRule(shape)] : [itemsRule]),
    typeRule,
    designTypeRule(designType),
  ];
  const rules = [...written, ...implied].flatMap((rule) => (rule && overridden(rule, planner)) ?? []);
  refuseContradiction(clues, rules, planner);

  const awaits = declarations.some(({ type }) => type === ValidationTypes.PROMISE_VALIDATION);
  if (awaits) planner.noteAsync(`@ValidatePromise() on ${place}`);
  for (const { name, isAsync } of rules) if (isAsync) planner.noteAsync(`the rule ${name} on ${place}`);
  if (!awaits && rules.length > 0 && transform?.steps.some(isAsyncFunction)) {
    planner.refuse(asyncTransformProblem(field));
  }

  const conditional = declarations.filter(({ type }) => type === ValidationTypes.CONDITIONAL_VALIDATION);
  const relaxations = conditional.filter(isRelaxation);
  const conditions = conditional.filter((one) => !isRelaxation(one)).map(({ constraints }) => constraints[0]);
  if ([...conditions, ...rules.map(({ condition }) => condition)].some(isAsyncFunction)) {
    planner.refuse(`A condition of ${place} is async, so it would always hold. Make it sync, or use a validator.`);
  }
  const isList = !!shape.collection && !isKeyed(shape.collection) && !shape.takesOne;
  return {
    optional: relaxations.some(({ name }) => name === 'isOptional') ? 'nullish' : relaxations[0] && 'undefined',
    conditions,
    rules,
    lengthLimits: rules.filter(({ longestRead }) => longestRead !== undefined),
    shape: shapeOf(shape, { itemRule: nested?.itemRule, refusesOne: isNested && isList && !nesting?.validateIf }),
    awaits,
  };
}

function declaredRules({ declarations, place }: TypeClues, planner: Planning): (Rule | undefined)[] {
  for (const { type } of declarations) {
    if (!ValidationTypes.isValid(type)) planner.refuse(`${place} has a rule of the unknown type "${type}". Remove it.`);
  }
  return [ValidationTypes.IS_DEFINED, ValidationTypes.CUSTOM_VALIDATION]
    .flatMap((wanted) => declarations.filter(({ type, name }) => type === wanted && name !== ONE_OR_MANY))
    .map((declaration) => declaredRule(declaration, place, planner));
}

function transformationOf(
  { steps, isExposed, isExcluded, type }: Transforms,
  clues: TypeClues,
  shape: Shape,
  mode: Mode,
  planner: Planning,
): Transformation | undefined {
  const chosen = steps.filter(({ options }) => planner.isExposedIn(options.groups));
  if (chosen.length === 0) return undefined;
  // Without @Type a transform expects the data as it was sent, as class-transformer hands it over.
  const draft = type
    ? shapeOf(shape, { content: contentOf(clues, mode === 'check' ? 'draft' : mode, planner) })
    : shapeOf({ content: FREE });
  return {
    draft,
    guard: mode === 'loose' ? undefined : conversionRule(draft),
    steps: chosen.map(({ transformFn }) => transformFn),
    options: { groups: [...planner.settings.groups] },
    fillsIn: isExposed && !isExcluded,
  };
}
