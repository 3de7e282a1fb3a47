// The base classes of messages, and their stable names. It loads nothing of Node's, so a browser can have it.
export {
  Command,
  DomainEvent,
  Named,
  Query,
  adopt,
  giveName,
  kindOf,
  namedSubclassOf,
  stableNameOf,
  type CommandOrQuery,
  type Message,
  type PossibleQuery,
  type ResultOf,
} from './messages';
