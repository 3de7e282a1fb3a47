import type { CallToolResult, ServerContext, StandardSchemaWithJSON } from '@modelcontextprotocol/server';
import { randomUUID } from 'node:crypto';
import type { Bus } from '../../bus';
import { ConfigurationError, type PipelineError } from '../../errors';
import { answerFailure } from '../../http';
import { isPlain, type JsonSchema } from '../../input';
import type { CommandOrQuery } from '../../messages';
import { aFunction, optionProblems } from '../../options';
import type { Principal } from '../../pipeline';
import type { Class } from '../../reflection';
import { publicDataOf } from '../../values';
import { toolsOf, type Tool, type ToolEntry } from './tool-list';

/** Options of `mcpTools`. */
export interface McpToolsOptions {
  /**
   * Says who is calling, for each call. Over HTTP, `request.http.authInfo` has the token that the SDK verified.
   * Default: nobody, so that only what allows anonymous callers can run.
   */
  readonly authenticate?: (request: ServerContext) => Principal | undefined | Promise<Principal | undefined>;
  /**
   * Hears of each fault, of which the client learns only the `correlationId`. It is not awaited.
   * Default: a process warning, unless the `onError` of `exceptionHandling()` has heard of that error.
   */
  readonly onError?: (error: PipelineError, source: { request: ServerContext; correlationId: string }) => unknown;
}

/** Tools that are ready for any number of servers, as the SDK makes one for each connection or request. */
export interface McpTools {
  /** Registers the tools on an `McpServer` of `@modelcontextprotocol/server`, and gives it back. */
  // The SDK declares its class twice, for `import` and for `require`, and neither can be assigned to the other.
  mount<Server extends { registerTool(name: string, config: never, callback: never): unknown }>(server: Server): Server;
}

/** Offers these messages, and no others, as tools. Each call goes through the message's whole chain. */
export function mcpTools(bus: Bus, messages: readonly ToolEntry[], options: McpToolsOptions = {}): McpTools {
  const problems = optionProblems('mcpTools', options, { authenticate: aFunction, onError: aFunction });
  const tools = toolsOf(bus, messages, problems);
  if (problems.length > 0) throw new ConfigurationError(problems);

  return {
    mount(server) {
      if (typeof server?.registerTool !== 'function') {
        throw new ConfigurationError('mount needs an McpServer. Run: npm install @modelcontextprotocol/server');
      }
      for (const tool of tools) {
        const { description, ...inputSchema } = tool.inputSchema;
        const annotations = { readOnlyHint: tool.operation.kind === 'query' };
        const config = { description, inputSchema: passingAll(inputSchema), annotations };
        const callback = (input: unknown, request: ServerContext): Promise<CallToolResult> =>
          call(bus, tool, input, request, options);
        server.registerTool(tool.name, config as never, callback as never);
      }
      return server;
    },
  };
}

/** The SDK would check input before the call, but a caller must be authorized before any rule runs. */
function passingAll(schema: JsonSchema): StandardSchemaWithJSON {
  const copy = (): JsonSchema => structuredClone(schema);
  const validate = (value: unknown): { value: unknown } => ({ value });
  return { '~standard': { version: 1, vendor: 'cqs-pipeline', validate, jsonSchema: { input: copy, output: copy } } };
}

/** It never throws, as the SDK would send the message of what is thrown to the client. */
async function call(
  bus: Bus,
  { operation, groups }: Tool,
  input: unknown,
  request: ServerContext,
  { authenticate, onError }: McpToolsOptions,
): Promise<CallToolResult> {
  const { signal } = request.mcpReq;
  const correlationId = randomUUID();
  try {
    const principal = (await authenticate?.(request)) || undefined;
    const Message = operation.messageClass as Class<CommandOrQuery>;
    const result = await bus.send(Message, input as never, { principal, signal, correlationId });
    return resultOf(publicDataOf(result, groups));
  } catch (error) {
    const isCancelled = signal.aborted && error === signal.reason;
    const problem = isCancelled ? 'Cancelled.' : answerFailure(error, request, correlationId, { onError }).body;
    return { content: [{ type: 'text', text: JSON.stringify(problem) }], isError: true };
  }
}

function resultOf(data: unknown): CallToolResult {
  const content = [{ type: 'text' as const, text: JSON.stringify(data) ?? 'Done.' }];
  return isPlain(data) ? { content, structuredContent: data } : { content };
}
