import { callerOf, type Context } from '../../pipeline';
import { CanonicalWriter, hasUnlistedFields, hidesState } from '../../values';

/** The canonical text of `[realm, audience, locale, input]`. It throws if it could not tell this call from another. */
export function keyTextOf(message: object, context: Context, realm: string, shared: boolean | 'tenant'): string {
  const writer = new CanonicalWriter('typed');
  const audience = writer.listOf(audienceOf(context, shared));
  // The message's own class name stays out of the key, so that a rename or a minifier changes nothing.
  const input =
    hidesState(message) || hasUnlistedFields(message) ? writer.textOf(message) : writer.propertiesOf(message);
  return `["${realm}",${audience},${writer.textOf(context.locale ?? null)},${input}]`;
}

function audienceOf({ principal }: Context, shared: boolean | 'tenant'): unknown[] {
  if (shared === true) return [];
  // Callers who lack a tenant, by design or by a slip, have none in common.
  if (shared === 'tenant' && (principal?.tenant ?? '') !== '') return [principal!.tenant];
  const caller = callerOf(principal);
  if (!caller) throw new TypeError('the principal has no id');
  return caller;
}
