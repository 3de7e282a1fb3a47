import { join } from 'node:path';
import { expect } from 'chai';
import * as main from 'cqs-pipeline';
import * as browser from 'cqs-pipeline/browser';
import { build } from 'esbuild';
import { launchBrowser } from '../support/browser';
import { busOf, handlerOf } from '../support/buses';
import { Book } from './fixtures/form';

describe('cqs-pipeline/browser', () => {
  it('has the very classes and functions of the main entry', () => {
    for (const [name, value] of Object.entries(browser)) expect(value, name).to.equal(main[name]);
    expect(browser).to.include.keys('Command', 'Query', 'fieldsOf', 'schemaOf');
  });

  it('makes messages that a bus of the main entry runs', async () => {
    const bus = busOf([handlerOf(Book, ({ seat }) => seat.row)], [main.validation()]);
    const outcome = await bus.trySend('book', { email: 'a@example.com', password: 'long enough', seat: {} });
    expect(outcome).to.deep.equal({ ok: true, value: 1 });
  });

  // esbuild's own choice, and that of Vite and webpack.
  for (const mainFields of [undefined, ['browser', 'module', 'main']]) {
    it(`checks a form in Chromium, from a bundle of ${mainFields ? 'ES modules' : 'CommonJS'}`, async function () {
      this.timeout(120_000);
      // For this platform, a module of Node's fails the build.
      const { outputFiles, metafile } = await build({
        entryPoints: [join(__dirname, 'fixtures/form.js')],
        ...{
          bundle: true,
          platform: 'browser',
          mainFields,
          globalName: 'form',
          minify: true,
          write: false,
          metafile: true,
        },
      });
      expect(Object.keys(metafile.inputs).join()).not.to.contain('tsyringe');

      const chromium = await launchBrowser(this);
      try {
        const page = await chromium.newPage();
        // Many sites forbid code generation.
        const policy = mainFields ? `script-src 'unsafe-inline'` : '';
        await page.setContent(`<meta http-equiv="Content-Security-Policy" content="${policy}">`);
        await page.addScriptTag({
          content: `${outputFiles[0].text}; document.title = JSON.stringify(form.tryForm());`,
        });
        expect(JSON.parse(await page.title())).to.deep.equal({
          row: 3,
          messages: { email: ['email must be an email'], 'seat.row': ['row must not be less than 1'] },
          required: ['email', 'password', 'seat'],
        });
      } finally {
        await chromium.close();
      }
    });
  }
});
