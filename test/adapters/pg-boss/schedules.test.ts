import { expect } from 'chai';
import { IsInt } from 'class-validator';
import { AllowAnonymous, Authorize, Command, Cron, Named } from 'cqs-pipeline';
import { handlerOf, rejectionOf } from '../../support/buses';
import { until } from '../../support/servers/until';
import { command, describeWithRig, write } from './rig';

@Named('purge')
class Purge extends Command {}

describeWithRig('scheduled commands', (rig) => {
  const principal = { id: 'janitor', permissions: ['purge'] };
  const purging = (...marks) => handlerOf(Purge, (_, context) => write(context, context.principal?.id), marks);

  it('run once for each tick, as their caller, however many workers there are', async () => {
    const app = await rig([purging(Cron('* * * * * *', { principal }), Authorize('purge'))]);
    const workers = await Promise.all([1, 2, 3].map(() => app.work({ loadPrincipal: () => undefined })));
    await until(async () => (await app.effects()).length >= 3);
    await Promise.all(workers.map((worker) => worker.close()));

    const jobs = await app.stored();
    const seconds = jobs.map(({ start_after }) => start_after / 1000).sort();
    expect(seconds).to.eql(seconds.map((_, at) => seconds[0] + at));
    expect(await app.effects()).to.eql(jobs.filter(({ state }) => state === 'completed').map(() => 'janitor'));
    expect([app.errors, app.faults]).to.eql([[], []]);
  });

  it('keep their next tick in the database, by their time zone, so that one which finds no worker runs late', async () => {
    const app = await rig([purging(Cron('0 3 1 1 *', { timeZone: 'Asia/Kolkata' }), AllowAnonymous())]);
    await (await app.work()).close();
    expect((await app.stored()).map(({ start_after }) => start_after.toISOString().slice(5))).to.eql([
      '12-31T21:30:00.000Z',
    ]);
    await app.rows(`UPDATE ${app.table} SET start_after = now() WHERE name = $1`, [app.name]);
    await app.work();
    await app.drained();
    expect(await app.effects()).to.have.length(1);
  });

  it('stop when their mark is gone', async () => {
    const Other = command('other');
    const app = await rig([purging(Cron('0 3 1 1 *'), AllowAnonymous()), Other]);
    await (await app.work()).close();
    await app.rows(`UPDATE ${app.table} SET start_after = now() WHERE name = $1`, [app.name]);
    await app.jobs.enqueue(Other);
    await app.work({ handlers: [purging(AllowAnonymous()), Other] });
    await until(async () => (await app.states()).includes('completed'));
    expect([await app.effects(), await app.states(), app.errors]).to.eql([[], ['retry', 'completed'], []]);
  });

  it('keep a worker from starting if every tick would be refused', async () => {
    @Named('count')
    class Count extends Command {
      @IsInt() n!: number;
    }
    class NotNow {
      allows = () => false;
    }
    const daily = (options?) => Cron('0 3 * * *', options);
    const app = await rig([
      purging(daily(), Authorize('purge')),
      handlerOf(Count, () => {}, [daily(), AllowAnonymous()]),
    ]);
    const { problems } = await rejectionOf(app.work());
    expect(problems).to.have.length(2);
    expect(problems[0]).to.match(/^@Cron on Purge .* would be refused at every tick: You must be signed in/);
    await app.work({ handlers: [purging(daily({ principal }), Authorize(NotNow))] });
    expect(await app.states()).to.eql(['created']);
  });
});
