import { expect } from 'chai';
import { Type } from 'class-transformer';
import { IsDate } from 'class-validator';
import { Authorize, Command, Cron, Named } from 'cqs-pipeline';
import { handlerOf } from '../../support/buses';
import { readProjectFile } from '../../support/project';
import { until } from '../../support/servers/until';
import { Placed, describeWithRig, listener } from './rig';

@Named('orders.remind')
class Remind extends Command {
  @Type(() => Date) @IsDate() at!: Date;
}

@Named('carts.purge')
class Purge extends Command {}

const principal = { id: 'u1', tenant: 't1', permissions: ['orders'] };
const order = { total: 10n, at: new Date(0), note: 'nul \0' };

// Never edit the fixture: databases hold such rows. A new format gets a new version, and a fixture of its own.
describeWithRig('durable jobs of version 1', (rig) => {
  const fixture = () => JSON.parse(readProjectFile('test/adapters/pg-boss/fixtures/version-1.json'));
  let seen: Record<string, unknown>;
  const noting = (message, { operation, principal, correlationId, attempt }) =>
    void (seen[operation.name] = [message, principal, correlationId, attempt]);
  const schedule = Cron('0 3 1 1 *', { timeZone: 'Europe/Berlin', principal: { id: 'janitor' } });
  const handlers = [
    listener('receipts.send', noting),
    handlerOf(Remind, noting, [Authorize('orders')]),
    handlerOf(Purge, noting, [Authorize(), schedule]),
  ];
  beforeEach(() => (seen = {}));

  it('are run, listed and replayed', async () => {
    const app = await rig(handlers);
    const columns = 'id, state, data, group_id, retry_count, output, started_on, completed_on';
    await app.rows(
      `INSERT INTO ${app.table} (name, ${columns}) SELECT $1, ${columns} FROM jsonb_populate_recordset(null::${app.table}, $2::text::jsonb)`,
      [app.name, JSON.stringify(fixture())],
    );
    const [failed] = await app.store.failed();
    expect(failed).to.include({ name: 'orders.remind', attempts: 2, details: 'ConflictError: Paid.' });
    expect(failed.error.toJSON()).to.include({ code: 'conflict', message: 'Paid.' });
    await app.store.replay(failed.id);
    await app.work();
    await until(() => Object.keys(seen).length === 3);
    expect(seen).to.eql({
      'orders.placed': [new Placed(order), principal, 'c1', 1],
      'orders.remind': [Object.assign(new Remind(), { at: new Date('2030-07-01T07:30Z') }), principal, 'c2', 1],
      'carts.purge': [new Purge(), { id: 'janitor' }, fixture()[2].id, 1],
    });
  });

  it('are what this release writes', async () => {
    const app = await rig(handlers);
    await (await app.work()).close();
    await app.bus.publish(new Placed(order), { principal, correlationId: 'c1', locale: 'de' });
    const options = { principal, correlationId: 'c2', coerce: true, timeZone: 'Europe/Berlin' };
    await app.jobs.enqueue(Remind, { at: '2030-07-01T09:30' as any }, options);
    const formOf = ({ id, group_id, data }) => [group_id, data.version, JSON.parse(data.envelope.replaceAll(id, 'ID'))];
    expect((await app.stored()).map(formOf)).to.have.deep.members(fixture().map(formOf));
  });
});
