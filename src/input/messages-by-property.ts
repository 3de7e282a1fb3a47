import type { Issue } from '../errors';

/**
 * Groups messages for a form, by their path with dots: `{ 'lines.0.qty': ['…'] }`. Those about the whole input are
 * under `''`. The result has no prototype, because the keys are the caller's.
 */
export function messagesByProperty(issues: readonly Issue[]): Record<string, string[]> {
  const grouped: Record<string, string[]> = Object.create(null);
  for (const { path, message } of issues) (grouped[path.join('.')] ??= []).push(message);
  return grouped;
}
