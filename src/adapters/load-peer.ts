import { ConfigurationError } from '../errors';

/** Loads an optional peer, or says what to install. The caller writes the `require`, so that bundlers see it. */
export function loadPeer<Module>(entryPoint: string, packages: string, load: () => Module): Module {
  try {
    return load();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw cause;
    throw new ConfigurationError(`${entryPoint} needs a package that is missing. Run: npm install ${packages}`, {
      cause,
    });
  }
}
