import { classAndBasesOf, type Class } from '../reflection';

/** Weak, so that classes which tests or a hot reload define again and again can go. */
const loaded = new Set<WeakRef<Class>>();
const collected = new FinalizationRegistry<WeakRef<Class>>((reference) => loaded.delete(reference));

export function noteLoaded(Handler: Class): void {
  const reference = new WeakRef(Handler);
  loaded.add(reference);
  collected.register(Handler, reference);
}

/** A problem for each `@Handles` class that is loaded but not listed. A listed subclass stands in for its bases. */
export function unlistedHandlers(listed: readonly Class[], place: string): string[] {
  const covered = new Set(listed.flatMap(classAndBasesOf));
  const forgotten = [...loaded].flatMap((reference) => reference.deref() ?? []).filter((one) => !covered.has(one));
  // `@Checked` puts a subclass of the same name in a class's place.
  return [...new Set(forgotten.map(({ name }) => name))].map(
    (name) => `${name} has @Handles, but is not listed in ${place}, so it never runs. List it, or remove it.`,
  );
}
