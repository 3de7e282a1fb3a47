import { giveName } from '../../../messages';
import type { Class } from '../../../reflection';

/** `@Named` for a command or query of @nestjs/cqrs. The main entry's takes only classes that extend its own. */
export function Named(name: string): (target: Class) => void {
  return (target) => giveName(target, name);
}
