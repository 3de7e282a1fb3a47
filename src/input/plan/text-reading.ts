import { isKeyed } from '../kinds';
import { hasRules } from '../validators';
import { choicesOf, hasCommalessItems, textReaderOf } from './coercion';
import type { Field, Rule, Shape } from './plan';
import { BIGINT, BOOLEAN } from './scalars';
import type { Settings } from './settings';
import { nestingOf, type TypeClues } from './shapes';

/** All that a property does with text. `typeRule` refuses what its `@Type` could not convert. */
export function textReadingOf(
  clues: TypeClues,
  { content, collection, hasRows }: Shape,
  typeRule: Rule | undefined,
  { overrides }: Settings,
): Pick<Field, 'fromText' | 'isCommaList' | 'mayBeObject' | 'takesJson' | 'dropsBlank'> {
  const { declarations, designType } = clues;
  const scalar = content.kind === 'scalar' ? content.scalar : undefined;
  const fromText = textReaderOf(declarations, scalar, designType);
  const isCommaless = scalar === BIGINT || scalar === BOOLEAN || hasCommalessItems(declarations, overrides);
  const takesJson =
    !!nestingOf(clues) || content.kind === 'union' || (content.kind === 'class' && hasRules(content.plan.Class));
  const wantsNoText = takesJson || (!!fromText && !declarations.some((one) => choicesOf(one)?.includes('')));
  return {
    fromText,
    isCommaList: !!collection && !isKeyed(collection) && !hasRows && isCommaless,
    mayBeObject: collection === 'any' && designType !== undefined,
    takesJson,
    dropsBlank: typeRule && !typeRule.test!('') ? 'always' : wantsNoText ? 'coerced' : undefined,
  };
}
