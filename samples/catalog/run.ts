/** Runs a program. If it fails, it prints the reason in place of a stack, and the exit code is 1. */
export function run(program: () => Promise<void>): void {
  program().catch((error: NodeJS.ErrnoException) => {
    // A connection that fails on several addresses has a code and no message.
    console.error(error.message || error.code);
    process.exitCode = 1;
  });
}
