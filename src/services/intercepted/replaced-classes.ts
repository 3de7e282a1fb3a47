// `@Checked()` may put a subclass in a class's place after `@Handles`, `@Decorates` or tsyringe have seen the original.
import { container, injectable } from 'tsyringe';
import { Handles, messagesHandledBy, type HandlerClass } from '../../bus';
import { allOwnRegistrations, isMarkedInjectable, ownRegistrations, type Token } from '../../injection';
import { Named, stableNameOf, type Message } from '../../messages';
import { Decorates, objectFormOf, type DecoratorClass } from '../../pipeline';
import type { Class } from '../../reflection';
import { onClassReplaced } from '../checked-class';

onClassReplaced((Original, Replacement) => {
  followInContainer(Original, Replacement);
  for (const Message of messagesHandledBy(Original).toReversed())
    Handles(Message)(Replacement as HandlerClass<Message>);
  const name = stableNameOf(Original);
  if (name !== undefined) Named(name)(Replacement as Class<Message>);
  const decorator = objectFormOf(Original as DecoratorClass);
  if (typeof decorator !== 'function') Decorates(decorator)(Replacement as DecoratorClass);
});

/** `@singleton()` and its kin register the class in the root container as they are applied. */
function followInContainer(Original: Class, Replacement: Class): void {
  if (!isMarkedInjectable(Original)) return;
  injectable()(Replacement as new () => object);
  for (const [token, registrations] of allOwnRegistrations(container)) {
    for (const registration of registrations.filter(({ provider }) => provider.useClass === Original)) {
      Object.assign(registration, { provider: { useClass: Replacement } });
      if (token === Original) ownRegistrations(container, Replacement as Token).push(registration);
    }
  }
}
