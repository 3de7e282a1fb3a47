import type { Data, JsonSchemas } from '../../input';
import { inputOptionsOf } from '../../pipeline';
import { resultContractOf } from '../../services';
import { responseViewOf } from '../../values';
import { allowsBody } from '../response/success';
import type { TableRow } from '../table/route-table';

const NO_RESULT = { description: 'Done, with no result.' };

/** The responses for a success, by status. Types are gone at run time, so only `@Returns` tells of the result. */
export function successResponses({ operation, options }: TableRow<never>, schemas: JsonSchemas): Data {
  const { status, groups, respond } = options;
  if (!allowsBody(status)) return { [status!]: NO_RESULT };

  const inputOptions = inputOptionsOf(operation);
  const contract = resultContractOf(operation, inputOptions.groups);
  const view = responseViewOf(typeof groups === 'function' ? undefined : groups);
  const schema =
    contract && (contract.type || contract.rules?.length) ? schemas.ofValue(contract, view, inputOptions) : {};
  const type = schema.format === 'binary' ? '*/*' : 'application/json';
  const result = { description: 'The result.', content: { [type]: { schema } } };
  if (status || respond) return { [status ?? '2XX']: result };
  const mayLackResult = !contract || [schema, ...((schema.anyOf ?? []) as Data[])].some(isNullable);
  return { 200: result, 204: mayLackResult ? NO_RESULT : undefined };
}

/** `@IsOptional()` lets both `null` and `undefined` pass. */
function isNullable({ type }: Data): boolean {
  return [type].flat().includes('null');
}
