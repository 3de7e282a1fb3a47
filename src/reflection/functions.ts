/** Whether the function is written with `async`. */
export function isAsyncFunction(candidate: unknown): boolean {
  return Object.prototype.toString.call(candidate) === '[object AsyncFunction]';
}
