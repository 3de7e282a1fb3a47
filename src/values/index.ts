// Values on their way out: the public view, the stored format, fingerprints, and bounded and redacted copies.
export { digestOf } from './canonical';
export { classNameOf, hasToJSON, hasUnlistedFields, hidesState } from './objects';
export { publicViewOf } from './public-view';
export { HIDDEN } from './safe-copy';
export { Sensitive, redacted, sensitivePositionsOf } from './sensitive';
export { readValue, writeValue } from './value-format';
