import { expect } from 'chai';
import { controlsIn } from '../../../src/adapters/postgres/pool/control-statements';

describe('finding the statements that control a transaction', () => {
  const cases: [string, ...string[]][] = [
    ['BEGIN;', 'begin'],
    ['/* a /* nested */ comment */ -- and a line\n start\ttransaction read only', 'begin'],
    ['SET LOCAL TRANSACTION READ ONLY', 'set'],
    ['END TRANSACTION AND NO CHAIN', 'commit'],
    ['abort', 'rollback'],
    ['ROLLBACK WORK TO SAVEPOINT "a"', 'rollback to'],
    ['rollback to "a"', 'rollback to'],
    ['release "a"', 'savepoint'],
    ['ROLLBACK AND CHAIN', 'other'],
    ["COMMIT PREPARED 'a'", 'other'],
    ['BEGIN; SELECT 1; COMMIT', 'begin', 'commit'],
    ["SELECT 'a\\'; COMMIT", 'commit'],
    ["SELECT date'\\'; COMMIT", 'commit'],
    ['SELECT a$b$; COMMIT; SELECT $1, c$b$', 'commit'],
    ['CREATE PROCEDURE p() LANGUAGE sql BEGIN ATOMIC END; END', 'commit'],
    ['CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END; COMMIT', 'commit'],
    ["SELECT '; COMMIT', 'it''s; COMMIT', \"; COMMIT\""],
    ["SELECT E'\\'; COMMIT', e'a''\\'; COMMIT'"],
    ['DO $$ BEGIN PERFORM 1; END $$; DO $x$ BEGIN $$; END $x$'],
    ['SELECT 1 -- ; COMMIT'],
    ["SELECT 'never closed; COMMIT"],
    ["SET transaction_timeout = '1s'"],
    [''],
  ];

  for (const [text, ...kinds] of cases) {
    it(`finds ${kinds.join(' and ') || 'none'} in ${JSON.stringify(text)}`, () => {
      expect(controlsIn(text).map(({ kind }) => kind)).to.eql(kinds);
    });
  }
});
