import { expect } from 'chai';
import { IsInstance } from 'class-validator';
import { ConfigurationError, HasMediaType, MaxFileSize, schemaOf } from 'cqs-pipeline';
import { classWith, faultsOf, messagesOf } from './issues';

const file = (size: number, type: string) => new File(['x'.repeat(size)], 'scan', { type });

describe('rules for files', () => {
  const Scan = classWith(MaxFileSize(3), HasMediaType(['application/PDF', 'image/*']));

  it('hand on the very file', () => {
    for (const value of [file(3, 'image/png'), file(0, 'application/pdf; version=2')]) {
      expect(schemaOf(Scan).parse({ value }).value).equal(value);
    }
  });

  it('refuse a file that is too large or of another type', () => {
    expect(messagesOf(Scan, { value: file(4, 'text/html') })).eql([
      'value must be a file of one of the following types: application/PDF, image/*',
      'value must be a file of at most 3 bytes',
    ]);
    for (const type of ['', 'image', 'imagex/png', 'image/png, text/html']) {
      expect(faultsOf(Scan, { value: file(1, type) })).eql(['value hasMediaType']);
    }
  });

  it('refuse data that only looks like a file', () => {
    expect(faultsOf(Scan, { value: { size: 1, type: 'image/png' } })).eql(['value hasMediaType', 'value maxFileSize']);
  });

  it('hold for each of several files, of which a form may send one', () => {
    const Scans = classWith(IsInstance(File, { each: true }), MaxFileSize(3, { each: true }));
    const value = file(1, 'image/png');
    expect(schemaOf(Scans, { coerce: true }).parse({ value }).value).members([value]);
    expect(messagesOf(Scans, { value: [value, file(4, '')] })).eql([
      'each value in value must be a file of at most 3 bytes',
    ]);
  });

  it('refuse arguments that make no sense', () => {
    expect(() => MaxFileSize('5mb' as never)).throws(ConfigurationError, 'a whole number of bytes');
    for (const types of [[], ['png'], 'image/png']) {
      expect(() => HasMediaType(types as never)).throws(ConfigurationError, 'a list of media types');
    }
  });
});
