import { compileErrors, validate } from '@readme/openapi-parser';
import addFormats from 'ajv-formats';
import Ajv from 'ajv/dist/2020';

/** Throws unless an OpenAPI validator passes the document, and ajv compiles each schema in it, which that one does not. */
export async function requireValid(document) {
  const result = await validate(structuredClone(document), { resolve: { external: false } });
  if (!result.valid) throw new Error(compileErrors(result));
  const inPaths: object[] = [];
  JSON.stringify(document.paths, (key, value) => (key === 'schema' && inPaths.push(value), value));
  for (const schema of [...inPaths, ...Object.values(document.components.schemas)]) testOf(document, schema);
}

/** The test for one of a document's schemas. */
export function testOf({ components }, schema) {
  const ajv = addFormats(new Ajv({ strictTypes: false, strictTuples: false }));
  const text = JSON.stringify({ ...schema, $defs: components.schemas }).replaceAll('#/components/schemas/', '#/$defs/');
  return ajv.compile(JSON.parse(text));
}
