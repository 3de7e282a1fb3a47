import { expect } from 'chai';
import { holdEachTypeOnce } from './hold-each-type-once';

const declared = (...declarations) => declarations.map((one) => `// @public\n${one}`).join('\n\n');
const codesOf = (...codes) =>
  holdEachTypeOnce(codes.map((code, index) => ({ name: `entry-${index}`, code }))).map(({ code }) => code);

describe('the API reports', () => {
  it('hold a type where it is exported, or else where it is first used', () => {
    const reports = codesOf(declared('type A = 1;', 'type B = 2;'), declared('export type A = 1;', 'type B_2 = 2;'));
    expect(reports).to.eql([declared('type B = 2;'), declared('export type A = 1;')]);
  });

  it('still pin a name that two entry points export', () => {
    const [, second] = codesOf(declared('export abstract class A {}'), declared('export abstract class A {}'));
    expect(second).to.equal("export { A } from 'entry-0';");
  });

  it('pin such a name also where it clashes with a global one', () => {
    const code = declared('type Report_2 = 1;\nexport { Report_2 as Report }');
    expect(codesOf(code, code)).to.eql([code, "export { Report } from 'entry-0';"]);
  });

  it('keep different types of one name', () => {
    const codes = [declared('type A = 1;'), declared('type A = 2;')];
    expect(codesOf(...codes)).to.eql(codes);
  });
});
