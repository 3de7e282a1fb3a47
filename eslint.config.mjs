import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const optionalPeers = ['express', 'fastify', 'bullmq', 'ioredis', 'pg', '@electric-sql/*', '@opentelemetry/*', 'chai'];

/** What each part of the source may import from the others. */
const mayImport = {
  errors: [],
  input: ['errors'],
  pipeline: ['errors', 'input'],
  methods: ['errors', 'input', 'pipeline'],
  decorators: ['errors', 'input', 'pipeline', 'methods'],
  bus: ['errors', 'input', 'pipeline', 'methods'],
  adapters: ['errors', 'input', 'pipeline', 'methods', 'decorators', 'bus'],
  testing: ['errors', 'input', 'pipeline', 'methods', 'decorators', 'bus'],
};

const importDirections = Object.entries(mayImport).map(([part, allowed]) => {
  const forbidden = Object.keys(mayImport).filter((other) => other !== part && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`, message: `src/${part} may import: ${allowed.join(', ')}.` },
  ];
  if (part !== 'adapters' && part !== 'testing') {
    patterns.push({ group: optionalPeers, message: 'The main entry must load no optional peer.' });
  }
  return { files: [`src/${part}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default tseslint.config(
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] } },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  ...importDirections,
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
