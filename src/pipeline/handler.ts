import type { Message, ResultOf } from '../messages';
import type { Context } from './context';

/** Handles one kind of message. Without `M` it is the contract of a decorator class, which handles all. */
export interface Handler<M extends Message = Message> {
  handle(message: Readonly<M>, context: Context): ResultOf<M> | PromiseLike<ResultOf<M>>;
}
