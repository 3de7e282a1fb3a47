import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { readFileSync, readdirSync } from 'node:fs';
import tseslint from 'typescript-eslint';

const { peerDependenciesMeta } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));
const optionalPeers = [...Object.keys(peerDependenciesMeta), 'chai'];

/** The rooms of src. Each uses only those before it, and only through their index.ts. */
const rooms = [
  'errors',
  'reflection',
  'messages',
  'async',
  'input',
  'options',
  'values',
  'pipeline',
  'injection',
  'bus',
  'decorators',
  'services',
  'jobs',
  'http',
];
/** These also run in a browser. */
const portableRooms = rooms.slice(0, rooms.indexOf('options'));

const source = new URL('src/', import.meta.url);
const foldersIn = (path) =>
  readdirSync(new URL(path, source), { withFileTypes: true }).flatMap((one) => (one.isDirectory() ? one.name : []));
const strays = foldersIn('.').filter((name) => ![...rooms, 'adapters', 'testing'].includes(name));
if (strays.length > 0) throw new Error(`Give src/${strays[0]} its place among the rooms in eslint.config.mjs.`);

const outside = (folder) => readdirSync(source).flatMap((name) => (name === folder ? [] : `./src/${name}`));
const doors = [...rooms, 'testing'].map((room) => ({
  target: outside(room),
  from: `./src/${room}`,
  except: ['./index.ts'],
  message: `Enter src/${room} through its index.ts.`,
}));
const directions = rooms.map((room, index) => ({
  target: `./src/${room}`,
  from: './src',
  except: rooms.slice(0, index + 1).map((allowed) => `./${allowed}`),
  message: `src/${room} may use only the rooms before it in eslint.config.mjs.`,
}));
const adapters = foldersIn('adapters');
const adapterDoors = adapters.map((adapter) => ({
  target: adapters.filter((other) => other !== adapter).map((other) => `./src/adapters/${other}`),
  from: `./src/adapters/${adapter}`,
  except: ['./index.ts', './internal.ts'],
  message: `Enter an adapter through its index.ts, or through its internal.ts for what users must not see.`,
}));
const decoratorsKnowNoBus = { target: './src/decorators', from: './src/bus', message: 'Use what users have.' };

const noPeers = { group: optionalPeers, allowTypeImports: true, message: 'The main entry must load no optional peer.' };
const noNode = { regex: '^node:', message: 'This room also runs in a browser.' };

export default tseslint.config(
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] } },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts'] })],
    },
    rules: {
      'import-x/no-restricted-paths': [
        'error',
        { zones: [...doors, ...adapterDoors, ...directions, decoratorsKnowNoBus] },
      ],
      // It passes over imports of types.
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  {
    files: rooms.map((room) => `src/${room}/**`),
    rules: { 'no-restricted-imports': ['error', { patterns: [noPeers] }] },
  },
  {
    files: portableRooms.map((room) => `src/${room}/**`),
    rules: { 'no-restricted-imports': ['error', { patterns: [noPeers, noNode] }] },
  },
  // An optional peer is loaded inside a try, to say what to install.
  { files: ['src/adapters/**'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['samples/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ group: ['**/src/**'], message: "Import 'cqs-pipeline'." }] }],
    },
  },
  {
    // chai asserts through getters, and tests pass wrong values on purpose.
    files: ['test/**', 'samples/**/*.test.ts'],
    rules: { '@typescript-eslint/no-unused-expressions': 'off', '@typescript-eslint/no-explicit-any': 'off' },
  },
);
