import type { Class } from './classes';

/** A prototype or a class, and those that it inherits from, nearest first. */
export function chainOf(holder: object): object[] {
  const chain: object[] = [];
  for (let link = holder; link && link !== Object.prototype && link !== Function.prototype;) {
    chain.push(link);
    link = Object.getPrototypeOf(link);
  }
  return chain;
}

/** The class and its bases, nearest first: the order in which marks win. What is no class has none. */
export function classAndBasesOf(Class: unknown): Class[] {
  return typeof Class === 'function' ? (chainOf(Class).filter((link) => typeof link === 'function') as Class[]) : [];
}

/** The classes whose prototypes an instance has, base first: the order in which properties are declared. */
export function lineageOf(Class: Class): Class[] {
  const levels = chainOf(Class.prototype).filter((level) => Object.hasOwn(level, 'constructor'));
  return levels.map((level) => level.constructor as Class).reverse();
}
