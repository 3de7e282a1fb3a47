import type { Next } from './decorator';

const layers = new WeakSet<Next>();

/** Notes that a layer fails only before it calls `next`, or after `next` has failed. It leaves no events to drop. */
export function failingWithNext(layer: Next): Next {
  layers.add(layer);
  return layer;
}

export function failsWithNext(layer: Next): boolean {
  return layers.has(layer);
}
