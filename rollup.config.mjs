// Joins the compiled modules into a few files for the package, as Node spends more time finding a file than running it.
// A module that several entry points use goes into one shared file, so all of them see the same classes and state.
import { readFileSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute } from 'node:path';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

/** Where `npm run prepare` has had tsc write ES modules. */
const COMPILED = 'dist/modules';

const filesIn = (target) => (typeof target === 'string' ? [target] : Object.values(target).flatMap(filesIn));
const entries = filesIn(manifest.exports).flatMap((file) => /^\.\/dist\/(src\/.*)\.js$/.exec(file)?.[1] ?? []);

const isOurs = (specifier) => specifier.startsWith('.') || isAbsolute(specifier);
const isInstalled = (specifier) =>
  isBuiltin(specifier) || declared.some((name) => `${specifier}/`.startsWith(`${name}/`));

/** Fails the build on an import that works in the checkout, but would not for users. */
const checkImports = {
  name: 'check-imports',
  resolveId(specifier) {
    if (!isOurs(specifier) && !isInstalled(specifier)) this.error(`${specifier} is no dependency and no peer.`);
    return null;
  },
  transform(code) {
    for (const [, specifier] of code.matchAll(/(?<![.\w])require\(['"](.+?)['"]\)/g)) {
      if (!isInstalled(specifier))
        this.error(`Only a dependency or a peer can be required, and ${specifier} is neither.`);
    }
  },
};

/** The source names a room by its folder, which Rollup does not resolve by itself. */
const resolveFolders = {
  name: 'resolve-folders',
  async resolveId(specifier, importer) {
    return (await this.resolve(specifier, importer)) ?? this.resolve(`${specifier}/index.js`, importer);
  },
};

const removeCompiled = { name: 'remove-compiled', writeBundle: () => rmSync(COMPILED, { recursive: true }) };

export default {
  input: Object.fromEntries(entries.map((entry) => [entry, `./${COMPILED}/${entry}.js`])),
  external: (specifier) => !isOurs(specifier) && isInstalled(specifier),
  plugins: [checkImports, resolveFolders, removeCompiled],
  // The package runs the code that the tests ran, and no less.
  treeshake: false,
  onwarn(warning) {
    throw new Error(warning.message);
  },
  output: {
    dir: 'dist',
    format: 'cjs',
    chunkFileNames: 'src/shared/part.js',
    generatedCode: { preset: 'es2015', symbols: false },
    esModule: true,
    interop: 'auto',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  },
};
