// Compares each entry point with its report in api/, or with --update rewrites the reports.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { projectRoot, readProjectFile } from '../support/project';

const { name, exports: entryPoints } = JSON.parse(readProjectFile('package.json'));
const isUpdate = process.argv.includes('--update');
const reportFolder = join(projectRoot, 'api');
mkdirSync(reportFolder, { recursive: true });

for (const [path, file] of Object.entries<string>(entryPoints).filter(([, target]) => target.endsWith('.js'))) {
  const declarations = join(projectRoot, file.replace(/\.js$/, '.d.ts'));
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(projectRoot, 'package.json'),
    configObject: {
      projectFolder: projectRoot,
      mainEntryPointFilePath: declarations,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { target: 'ES2022', module: 'node16', strict: true, skipLibCheck: true, types: ['node'] },
          files: [declarations],
        },
      },
      apiReport: {
        enabled: true,
        reportFolder,
        reportTempFolder: join(projectRoot, 'dist/api'),
        reportFileName: path === '.' ? name : path.slice(2),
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
  const messageCallback = (message) => void (message.handled ||= message.logLevel === 'info');
  if (Extractor.invoke(config, { localBuild: isUpdate, printApiReportDiff: !isUpdate, messageCallback }).succeeded)
    continue;
  console.error(
    `The API of ${join(name, path)} differs from its report. If that is meant, run: npm run api -- --update`,
  );
  process.exitCode = 1;
}
