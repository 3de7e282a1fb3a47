import { ConfigurationError } from '../errors';
import { isPlain } from '../input';
import { messagesHandledBy, type HandlerClass } from './handles';

/**
 * The `@Handles` classes that these modules export, each once, for `handlers`. It reads no files.
 * A module is what `import * as orders from './orders'` gives. Lists and namespaces that it exports are searched too.
 */
export function handlersIn(...modules: readonly object[]): HandlerClass[] {
  const reached = new Set<unknown>(modules);
  modules.forEach((module, index) => {
    if (isNamespace(module) || isHandler(module)) return;
    throw new ConfigurationError(
      `Argument ${index + 1} of handlersIn is no module. Give it what "import * as name from '…'" gives, or await the import.`,
    );
  });
  for (const holder of reached) if (isNamespace(holder)) for (const one of exportsOf(holder)) reached.add(one);
  return [...reached].filter(isHandler);
}

function isHandler(value: unknown): value is HandlerClass {
  return messagesHandledBy(value as object).length > 0;
}

function isNamespace(value: unknown): value is object {
  return Array.isArray(value) || isPlain(value) || Object.prototype.toString.call(value) === '[object Module]';
}

/** An exported object of the app's, such as its settings, may have getters that throw. */
function exportsOf(namespace: object): unknown[] {
  return Object.keys(namespace).map((key) => {
    try {
      return Reflect.get(namespace, key);
    } catch (error) {
      // An export that a circular import has not reached yet may be a handler.
      if (error instanceof ReferenceError) throw error;
      return undefined;
    }
  });
}
