import { TransformationType } from 'class-transformer';
import type { Field } from '../plan/plan';
import { refuseUnreadable } from '../run/accessors';
import { transformedStep } from '../run/steps';
import { js, literal, type Code, type Scope } from './code';

/** The statement that transforms a primitive in `value`, where there is no `@Type`. It ends in `else`, or is empty. */
export function transformCode(field: Field, value: Code, scope: Scope): Code {
  const { draft, steps, options } = field.transform!;
  if (draft.content.kind !== 'free' || field.shape.content.kind !== 'free') return js``;
  const params = js`{
    value: result, key: ${literal(field.property)}, obj: input,
    type: ${TransformationType.PLAIN_TO_CLASS}, options: ${scope.ref(options)},
  }`;
  return js`if (typeof ${value} !== 'object' && ${value} !== undefined && !run.isHalted) {
    let result = ${value};
    isUsual = true;
    try {
      ${steps.map((step) => js`result = ${scope.ref(step)}(${params});`)}
      ${value} = result;
    } catch {
      isUsual = false;
      ${scope.ref(refuseUnreadable)}(${scope.ref(field)}, input, run);
    }
    if (isUsual && (typeof result === 'object' || coerce !== false)) {
      ${value} = ${scope.ref(transformedStep)}(${scope.ref(field)}, result, instance, input, run, depth, coerce);
    }
  } else`;
}
