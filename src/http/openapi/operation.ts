import { Authorize } from '../../decorators';
import { annotationsOf, type Data, type JsonSchema, type JsonSchemas } from '../../input';
import type { TableRow } from '../table/route-table';
import { problemResponses } from './problems';
import { describeRequest } from './request';
import { successResponses } from './result';

/** What the operations of one document share. */
export interface DocumentParts {
  readonly schemas: JsonSchemas;
  readonly problem: JsonSchema;
  readonly schemeNames: readonly string[];
  readonly takesForms: boolean;
}

/** One route as an OpenAPI operation. */
export function describeOperation(row: TableRow<never>, operationId: string, parts: DocumentParts): Data {
  const { schemas, problem, schemeNames, takesForms } = parts;
  const { parameters: added = [], responses = {}, ...own } = (row.options.openApi ?? {}) as Record<string, never>;
  const { description, deprecated } = annotationsOf(row.operation.messageClass!);
  const guards = row.operation.marks(Authorize);
  const permissions = [...new Set(guards.flatMap(({ value }) => value))].filter((one) => typeof one === 'string');
  const needs = permissions.length > 0 && `The caller needs ${permissions.map((one) => `\`${one}\``).join(' and ')}.`;
  const request = describeRequest(row, schemas, takesForms);
  const parameters = new Map([...request.parameters, ...added].map((one) => [`${one.in} ${one.name}${one.$ref}`, one]));
  const hasOwnSuccess = Object.keys(responses).some((status) => /^[23]/.test(status));
  return {
    operationId,
    summary: row.operation.messageClass!.name,
    description: [description, needs].filter(Boolean).join('\n\n') || undefined,
    deprecated,
    security: guards.length > 0 ? schemeNames.map((name) => ({ [name]: permissions })) : undefined,
    parameters: parameters.size > 0 ? [...parameters.values()] : undefined,
    requestBody: request.requestBody,
    responses: {
      ...(hasOwnSuccess ? {} : successResponses(row, schemas)),
      ...problemResponses(row, (own.requestBody ?? request.requestBody) !== undefined, problem),
      ...responses,
    },
    ...own,
  };
}
