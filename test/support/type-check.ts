import { join } from 'node:path';
import ts from 'typescript';
import { projectRoot } from './project';

/** Checks files under the source's own strict settings, as if they lay in the project. Gives each file's errors. */
export function typeCheck(files: Map<string, string>) {
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(
    join(projectRoot, 'tsconfig.json'),
    {
      noEmit: true,
      declaration: false,
      moduleDetection: ts.ModuleDetectionKind.Force,
      types: ['node', 'reflect-metadata', 'mocha'],
    },
    ts.sys as any,
  );
  const texts = new Map([...files].map(([path, text]) => [join(projectRoot, path), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...fileNames, ...texts.keys()], options, host);

  return new Map(
    [...files.keys()].map((path) => {
      const source = program.getSourceFile(join(projectRoot, path));
      const diagnostics = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
      const describe = ({ start, messageText }) =>
        `line ${source.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
      return [path, diagnostics.map(describe)];
    }),
  );
}
