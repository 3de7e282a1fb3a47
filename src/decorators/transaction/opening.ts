import type { Mark, Operation } from '../../pipeline';

const transactionalMarks = new WeakSet<Mark>();

/** Makes `transaction()` open one for each operation that carries the mark, though it be no command. */
export function transactional<M extends Mark>(mark: M): M {
  transactionalMarks.add(mark);
  return mark;
}

export function opensTransaction(operation: Operation): boolean {
  return operation.kind === 'command' || operation.marks().some(({ mark }) => transactionalMarks.has(mark));
}
