/** A count in a long property test. The quick loop runs a fifth of the rounds, and every other command runs all. */
export const rounds = (count: number) => (process.env.QUICK_TESTS ? Math.ceil(count / 5) : count);
