import type { Bus } from '../../bus';
import { isTextList, jsonSchemaOf, type JsonSchema } from '../../input';
import type { CommandOrQuery } from '../../messages';
import { notingProblems, optionProblems, type OptionCheck } from '../../options';
import { inputOptionsOf, type Operation } from '../../pipeline';
import type { Class } from '../../reflection';

/** How one message is offered. */
export interface ToolOptions {
  /** Up to 64 letters, digits, `_` and `-`. Default: the `@Named` name or that of the class, with `_` for each dot. */
  readonly name?: string;
  /** The groups of `@Expose` and `@Transform` that the result is shown for. Default: none. */
  readonly groups?: readonly string[];
}

/** A message to offer, alone or with its options. */
export type ToolEntry = Class<CommandOrQuery> | readonly [Class<CommandOrQuery>, ToolOptions];

/** A message as a tool. */
export interface Tool extends ToolOptions {
  readonly name: string;
  readonly operation: Operation;
  readonly inputSchema: JsonSchema;
}

/** The protocol allows more, but several clients drop every tool of a server if one name has a dot or is longer. */
const NAME = /^[\w-]{1,64}$/;

const CHECKS: Record<keyof ToolOptions, OptionCheck> = {
  name: ['a text', (value) => typeof value === 'string'],
  groups: ['an array of names', isTextList],
};

/** Reads the list. What is wrong with it adds to `problems`. */
export function toolsOf(bus: Bus, entries: readonly ToolEntry[], problems: string[]): Tool[] {
  if (!Array.isArray(entries) || entries.length === 0) {
    problems.push('mcpTools needs a list of the messages to offer, as in mcpTools(bus, [FindUser]).');
    return [];
  }
  const tools = entries.flatMap((entry) => toolOf(bus, entry, problems) ?? []);
  for (const tool of tools) {
    const first = tools.find(({ name }) => name === tool.name)!;
    if (first !== tool) problems.push(`Two tools are named "${tool.name}". ${naming(tool.operation)}`);
  }
  return tools;
}

function toolOf(bus: Bus, entry: ToolEntry, problems: string[]): Tool | undefined {
  const [Message, options = {}] = (Array.isArray(entry) ? entry : [entry]) as [Class | undefined, ToolOptions?];
  const operation = bus.operations.find(
    ({ kind, messageClass }) => Message && messageClass === Message && kind !== 'event',
  );
  if (!operation) {
    const what = Message?.name ?? String(Message);
    problems.push(`mcpTools lists ${what}, which is no command or query of this bus. Add its handler to "handlers".`);
    return undefined;
  }
  const flaws = optionProblems(`The tool ${Message!.name}`, options, CHECKS);
  problems.push(...flaws);
  if (flaws.length > 0) return undefined;

  const { name = operation.name.replaceAll('.', '_'), groups } = options;
  if (!NAME.test(name)) {
    problems.push(`The tool name "${name}" must be 1 to 64 letters, digits, "_" and "-". ${naming(operation)}`);
  }
  const inputSchema = notingProblems(problems, () => jsonSchemaOf(Message!, 'input', inputOptionsOf(operation)));
  return inputSchema && { name, groups, operation, inputSchema };
}

function naming({ messageClass }: Operation): string {
  return `Write [${messageClass!.name}, { name: 'another_name' }].`;
}
