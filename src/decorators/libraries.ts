/* eslint-disable @typescript-eslint/no-require-imports -- bundlers follow a literal require, and keep it lazy */

// Each is loaded by the first decorator or store that needs it. They would take a quarter of the time to load the package.

export const cockatiel = (): typeof import('cockatiel') => require('cockatiel');

export const lruCache = (): typeof import('lru-cache') => require('lru-cache');
