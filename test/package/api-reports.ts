// Compares the API of each entry point with its report in api/, or with --update rewrites the reports.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entryPoints, filesUnder, projectRoot, readProjectFile } from '../support/project';
import { holdEachTypeOnce } from './hold-each-type-once';

const scratch = join(projectRoot, 'dist/api');
const declarationsOf = ({ file }) => join(projectRoot, file.replace(/\.js$/, '.d.ts'));

const configOf = (entryPoint) =>
  ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(projectRoot, 'package.json'),
    configObject: {
      projectFolder: projectRoot,
      mainEntryPointFilePath: declarationsOf(entryPoint),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { target: 'ES2022', module: 'node20', strict: true, skipLibCheck: true, types: ['node'] },
          files: entryPoints.map(declarationsOf),
        },
      },
      apiReport: {
        enabled: true,
        reportFolder: scratch,
        reportTempFolder: join(scratch, 'temporary'),
        reportFileName: basename(entryPoint.name),
        // Types that are not exported by name still shape what compiles.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });

function extractReports() {
  mkdirSync(scratch, { recursive: true });
  const compilerState = CompilerState.create(configOf(entryPoints[0]));
  const messageCallback = (message) => void (message.handled ||= message.logLevel !== 'error');
  return entryPoints.map((entryPoint) => {
    const { errorCount } = Extractor.invoke(configOf(entryPoint), { localBuild: true, compilerState, messageCallback });
    if (errorCount > 0) throw new Error(`The API of ${entryPoint.name} could not be read.`);
    const file = `${basename(entryPoint.name)}.api.md`;
    const [, code] = /```ts\n([^]*)```/.exec(readFileSync(join(scratch, file), 'utf8'));
    return { name: entryPoint.name, path: `api/${file}`, code };
  });
}

const textOf = ({ name, code }) => `## The API of \`${name}\`

> \`npm run api -- --update\` writes this file. A type that several entry points use is in one report only.

\`\`\`ts
${code}
\`\`\`
`;

const reports = new Map(holdEachTypeOnce(extractReports()).map((report) => [report.path, textOf(report)]));
const committed = (path) => (existsSync(join(projectRoot, path)) ? readProjectFile(path) : undefined);

for (const path of new Set([...reports.keys(), ...filesUnder('api', '.md')])) {
  if (committed(path) === reports.get(path)) continue;
  if (!process.argv.includes('--update')) {
    console.error(`The API differs from ${path}. Run "npm run api -- --update", and see that the change is meant.`);
    process.exitCode = 1;
  } else if (reports.has(path)) writeFileSync(join(projectRoot, path), reports.get(path));
  else rmSync(join(projectRoot, path));
}
