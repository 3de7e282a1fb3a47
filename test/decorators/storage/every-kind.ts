/** One of each kind of value that a store gives back as it got it. */
export const EVERY_KIND = () => ({
  text: 'nul \0, half \ud800, whole 😀',
  numbers: [1.5, -0, NaN, Infinity, -Infinity, 2n ** 70n],
  nothing: [null, undefined],
  absent: undefined,
  yes: true,
  date: new Date('2024-02-29T12:00:00.123Z'),
  dateText: '2024-02-29T12:00:00.123Z',
  map: new Map<unknown, unknown>([[1, { at: new Date(0) }]]),
  set: new Set(['a', 2]),
  buffer: Buffer.from([0, 255]),
  bytes: new Uint8Array([1, 2]),
  lookalike: { $: 'Date', v: 'not a date' },
  keys: JSON.parse('{ "__proto__": { "admin": true }, "constructor": "Acme" }'),
});
