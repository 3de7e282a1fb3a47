import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect } from 'chai';

describe("the catalogue's MCP server", function () {
  this.timeout(120_000);
  const client = new Client({ name: 'test', version: '1' });
  const args = [join(__dirname, '../../samples/catalog/mcp.js')];
  before(() => client.connect(new StdioClientTransport({ command: process.execPath, args }), { timeout: 100_000 }));
  after(() => client.close());

  it('lists, saves and finds over stdio', async () => {
    const { tools } = await client.listTools();
    expect(tools.map(({ name }) => name)).to.deep.equal(['catalog_save', 'catalog_find']);
    const save = (version) => client.callTool({ name: 'catalog_save', arguments: { name: 'left-pad', version } });
    expect(JSON.stringify(await save('one'))).to.contain('isSemVer');
    expect((await save('1.3.0')).content).to.deep.equal([{ type: 'text', text: '"left-pad@1.3.0"' }]);
    const found = await client.callTool({ name: 'catalog_find', arguments: { name: 'left-pad' } });
    expect(found.structuredContent).to.include({ name: 'left-pad', owner: 'agent' });
  });
});
