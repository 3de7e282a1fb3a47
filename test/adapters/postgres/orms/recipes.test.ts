import { expect } from 'chai';
import { describeWithPostgres } from '../../../support/servers';
import { poolOn } from '../databases';
import { orms } from './orms';
import { recipe, runNode } from './recipes';

describeWithPostgres('the recipes for ORMs', function (this: Mocha.Suite, server) {
  this.timeout(120_000);
  const admin = poolOn(server);
  beforeEach(() => admin.client.query('DROP TABLE IF EXISTS notes'));

  for (const { recipe: name, needsNewerPg } of Object.values(orms)) {
    if (needsNewerPg) continue;
    it(`${name} prints what its page says`, async () => {
      const { folder, output } = await recipe(name);
      expect((await runNode(['src/main.js'], folder, { DATABASE_URL: server.url })).stdout).to.equal(output);
    });
  }
});
