import { expect } from 'chai';
import ts from 'typescript';

const source = `
  import { IsInt, Length } from 'class-validator';
  import { Arg, Checked } from 'cqs-pipeline';
  export class Items {
    @Checked()
    async rename(@Arg(IsInt()) id, @Arg(Length(1, 5)) name = 'new') {
      return id + name;
    }
  }`;

describe('an async method that is compiled for ES2016', () => {
  it("keeps its parameters' names and defaults", async () => {
    const compilerOptions = {
      target: ts.ScriptTarget.ES2016,
      module: ts.ModuleKind.CommonJS,
      experimentalDecorators: true,
    };
    const compiled: any = {};
    new Function('require', 'exports', ts.transpile(source, compilerOptions))(require, compiled);
    const items = new compiled.Items();
    expect(await items.rename(1)).to.equal('1new');
    const { issues } = await items.rename('x', 'too long').catch((error) => error);
    expect(issues.map(({ path }) => path)).to.eql([['id'], ['name']]);
  });
});
