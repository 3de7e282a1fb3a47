// Messages as tools of a server of the Model Context Protocol.
export { mcpTools, type McpTools, type McpToolsOptions } from './tools';
export type { ToolEntry, ToolOptions } from './tool-list';
