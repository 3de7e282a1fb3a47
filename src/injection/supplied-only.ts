const remedies = new WeakMap<object, string>();

/** Notes a class as a token that a decorator supplies, so that injecting it on a bus without one is a start-up error. */
export function suppliedOnly(Token: object, remedy: string): void {
  remedies.set(Token, remedy);
}

export const remedyIfUnsupplied = (token: unknown): string | undefined => remedies.get(token as object);
