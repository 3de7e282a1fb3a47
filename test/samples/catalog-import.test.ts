import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { expect } from 'chai';
import { InvalidInputError } from 'cqs-pipeline';
import { inputFrom } from '../../samples/catalog/import/manifest';
import { readRecords } from '../../samples/catalog/import/records';
import { ImportReport } from '../../samples/catalog/import/report';

describe('the catalogue’s reader', () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'catalog-'))));
  afterEach(() => rmSync(folder, { recursive: true }));

  function write(name, content) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  const read = (name, content) =>
    [...readRecords(write(name, content))].map(
      (record: any) => `${record.line} ${record.problem ?? record.input.name}`,
    );

  const lines = '{"name":"café"}\n\n{"name":"😀"}\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  for (const [form, content] of Object.entries({
    'UTF-8': lines,
    'a byte-order mark': `\uFEFF${lines}`,
    'a byte-order mark on each part': '\uFEFF{"name":"café"}\n\n\uFEFF{"name":"😀"}',
    CRLF: lines.replaceAll('\n', '\r\n'),
    CR: lines.replaceAll('\n', '\r'),
    'UTF-16 LE': utf16(`\uFEFF${lines}`),
    'UTF-16 BE': utf16(`\uFEFF${lines}`).swap16(),
    'UTF-16 LE with no mark': utf16(lines),
    'UTF-16 BE with no mark': utf16(lines).swap16(),
    'an array': '[{"name":"café"},\n\n{"name":"😀"},]',
    'objects over several lines': '{\n"name":"café"}\n{\n"name":"😀"}',
  })) {
    it(`reads ${form}, under either extension`, () => {
      expect(read('a.jsonl', content)).to.eql(['1 café', '3 😀']);
      expect(read('a.json', content)).to.eql(['1 café', '3 😀']);
    });
  }

  it('gives the line of bad syntax, and goes on', () => {
    const [, bad, last] = read('a.jsonl', '{"name":"a"}\n{"name":\n{"name":"c"}');
    expect([bad, last]).to.eql(['2 bad JSON: Unexpected end of JSON input', '3 c']);

    const items = read('a.json', '[\n{"name":"],\\"{"},\n{\n"name":"b"\n"version":1},\n{"name":"c"}\n]');
    expect(items).to.have.length(3).and.include.members(['2 ],"{', '6 c']);
    expect(items[1]).to.match(/^5 bad JSON: Expected ','/);
  });

  it('notices an array that was cut off', () => {
    expect(read('a.json', '[{"name":"a"},\n')).to.eql(['1 a', '2 bad JSON: Unexpected end of JSON input']);
  });

  it('guesses no code page, and refuses only the records that need one', () => {
    expect(read('a.jsonl', Buffer.from('{"name":"a"}\n{"name":"café"}', 'latin1'))).to.eql([
      '1 a',
      '2 the text is not Unicode. Save it as UTF-8',
    ]);
    expect(read('a.json', '{"name":"\uFFFD"}')).to.eql(['1 \uFFFD']);
  });

  it('says why a whole file is of no use', () => {
    expect(read('a.json', ' \n')).to.eql(['1 the file is empty']);
    expect(read('a.json', Buffer.from('fffe00007b000000', 'hex'))[0]).to.include('UTF-32');
  });

  it('takes manifests from packages and all JSON from elsewhere, each once', () => {
    for (const name of [
      'A.JSON',
      'b/c.ndjson',
      'p/package.json',
      'p/tsconfig.json',
      'p/d/e.json',
      '.x.json',
      'y.txt',
    ]) {
      write(name, '{}');
    }
    write('.store/q/package.json', '{}');
    symlinkSync(folder, join(folder, 'circle'));
    symlinkSync(join(folder, 'nowhere'), join(folder, 'broken.json'));
    const found = [...readRecords(folder)].map(
      (record) => relative(folder, record.file) + ('problem' in record ? '!' : ''),
    );
    expect(found).to.eql(['.store/q/package.json', 'A.JSON', 'b/c.ndjson', 'broken.json!', 'p/package.json']);
  });

  it('spells out the shorthands of a manifest', () => {
    expect(
      inputFrom({
        author: 'The Team (core) <team@example.com> (https://example.com)',
        repository: 'example/a',
        licenses: [{ type: 'MIT' }, 'ISC'],
        dependencies: { b: '^1' },
      }),
    ).to.deep.include({
      author: { name: 'The Team (core)', email: 'team@example.com', url: 'https://example.com' },
      repository: { url: 'example/a' },
      license: 'MIT OR ISC',
      dependencies: [{ name: 'b', range: '^1' }],
    });
  });

  it('leaves unknown shapes for validation to refuse', () => {
    const odd = { author: 7, repository: [], license: {}, dependencies: 'b' };
    expect(inputFrom(odd)).to.deep.include(odd);
    expect(inputFrom(null)).to.equal(null);
  });
});

describe('the catalogue’s report', () => {
  const at = (line) => ({ file: 'a\x1b.jsonl', line, input: {} });

  it('groups by reason, and shows progress on a terminal only', () => {
    for (const isTTY of [true, false]) {
      const written: string[] = [];
      const report = new ImportReport(4, { isTTY, write: (text) => written.push(text) });
      const issues = ['url is wrong', 'url is also long'].map((message) => ({
        path: ['author', 'url'],
        rule: '',
        message,
      }));
      report.add(at(1), { ok: false, error: new InvalidInputError(issues) });
      report.add(at(2), { ok: true, value: '' });
      report.refuse(at(3), 'bad');
      report.refuse(at(4), 'bad');

      expect(written).to.eql(isTTY ? ['\r1 of 4', '\r2 of 4', '\r3 of 4', '\r\x1b[K'] : []);
      expect(report.summary(1).split(/\n */)).to.eql([
        '1 saved, 3 refused',
        '2 × bad',
        'a .jsonl:3',
        'and 1 more',
        '1 × author.url is wrong',
        'a .jsonl:1',
      ]);
    }
  });
});
