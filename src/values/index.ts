// Values on their way out: the public view, the stored format, fingerprints, and bounded and redacted copies.
export { CanonicalWriter } from './canonical';
export { digestOf, digestOfText, fingerprintOf } from './digests';
export { classNameOf, hasToJSON, hasUnlistedFields, hidesState } from './objects';
export { plainCopyOf } from './plain-copy';
export { publicDataOf } from './public-data';
export { responseViewOf } from './response-view';
export { HIDDEN } from './safe-copy';
export { redacted } from './sensitive';
export { copyOfJson, readValue, valueReaderOf, writeExactValue, writeValue } from './value-format';
