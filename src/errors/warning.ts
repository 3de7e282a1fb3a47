/** Tells whoever runs the program of something that is no error to throw. A browser has no `process` to emit it on. */
export function emitWarning(what: string, detail?: string): void {
  if (typeof globalThis.process?.emitWarning === 'function')
    process.emitWarning(what, { type: 'PipelineWarning', detail });
  else console.warn(detail === undefined ? what : `${what}\n${detail}`);
}
