import { randomUUID } from 'node:crypto';
import { ConflictException, Controller, Injectable, Post, Scope } from '@nestjs/common';
import { expect } from 'chai';
import * as cqs from 'cqs-pipeline';
import { Command, Handles, Jobs, Named, Sender } from 'cqs-pipeline';
import { createQueue, createWorker } from 'cqs-pipeline/bullmq';
import { PipelineBus, PipelineModule } from 'cqs-pipeline/nest';
import { pgBossJobs } from 'cqs-pipeline/pg-boss';
import { Database, postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { operation, rejectionOf } from '../../support/buses';
import { describeWithPostgres, describeWithRedis } from '../../support/servers';
import { until } from '../../support/servers/until';
import { authenticate, closeAppsAfterEach, listening, signIn, standalone } from './apps';

describeWithRedis("Nest's providers in a queue's worker", (server) => {
  closeAppsAfterEach();

  it("send as the job's caller, and an HttpException ends the job as a refusal", async () => {
    let runs = 0;
    const Who = operation('Who', (_, { principal, correlationId }) => `${principal.id} ${correlationId}`);
    @Named('work')
    class Work extends Command<string> {}
    @Handles(Work)
    @Injectable({ scope: Scope.REQUEST })
    class WorkHandler {
      constructor(private sender: Sender) {}
      async handle() {
        if (++runs > 1) throw new ConflictException('Done already.');
        return this.sender.send(Who);
      }
    }
    const imports = [PipelineModule.forRoot({ decorators: [cqs.exceptionHandling()] })];
    const bus = (await standalone({ imports, providers: [WorkHandler, Who.Handler] })).get(PipelineBus);
    const settings = { name: `test-${randomUUID()}`, connection: server.connection };
    const [queue, worker] = [createQueue(bus, settings), createWorker(bus, settings)];
    const resultOfJob = async () =>
      (await queue.enqueue(Work, {}, { principal: { id: 'ann' }, correlationId: 'c' })).result();
    try {
      expect(await resultOfJob()).to.equal('ann c');
      expect(await rejectionOf(resultOfJob())).to.include({ status: 409, message: 'Done already.' });
      expect(runs).to.equal(2);
    } finally {
      await Promise.all([queue.close(), worker.close()]);
    }
  });
});

describeWithPostgres('Jobs in Nest', (server) => {
  closeAppsAfterEach();

  it("are stored in the handler's transaction, or else as the request's caller", async () => {
    const ran: string[] = [];
    @Named('remind')
    class Remind extends Command {
      text: string;
    }
    class Place extends Command {
      text: string;
    }
    @Handles(Remind)
    @Handles(Place)
    class Handlers {
      constructor(private jobs: Jobs) {}
      async handle(message, { principal }) {
        if (message instanceof Remind) return void ran.push(`${principal.id} ${message.text}`);
        await this.jobs.enqueue(Remind, { text: message.text });
        if (message.text === 'undone') throw new ConflictException();
      }
    }
    @Controller()
    class Routes {
      constructor(
        private sender: Sender,
        private jobs: Jobs,
      ) {}
      @Post() async run() {
        await rejectionOf(this.sender.send(Place, { text: 'undone' }));
        const { id } = await this.jobs.enqueue(Remind, { text: 'cancelled' });
        await this.jobs.cancel(id);
        await this.sender.send(Place, { text: 'committed' });
        await this.jobs.enqueue(Remind, { text: 'direct' });
      }
    }
    const pool = new Pool({ connectionString: server.url }).on('error', () => {});
    const store = pgBossJobs(pool, { schema: 'nest_jobs' });
    await store.migrate();
    const decorators = [cqs.transaction(postgresTransactions(pool)), cqs.durable(store)];
    const imports = [PipelineModule.forRoot({ decorators, authenticate: async (request) => authenticate(request) })];
    const { app, post } = await listening({ imports, providers: [signIn, Handlers], controllers: [Routes] });
    expect((await post('/', {}, { user: 'ann' })).status).to.equal(201);
    const { rows } = await pool.query("SELECT name, data::text FROM nest_jobs.job WHERE state = 'created'");
    expect(rows.map(({ name, data }) => /undone|cancelled|committed|direct/.exec(data)?.[0] ?? name)).to.have.members([
      'committed',
      'direct',
    ]);
    const worker = await store.work(app.get(PipelineBus), { concurrency: 1 });
    try {
      await until(() => ran.length === 2);
      expect(ran).to.have.members(['ann committed', 'ann direct']);
    } finally {
      await worker.close();
      await pool.end();
    }
  });
});

describeWithPostgres('a Database in Nest', (server) => {
  closeAppsAfterEach();

  it("joins the command's transaction when the runner's pool is provided for it", async () => {
    class Add extends Command {
      text: string;
    }
    @Handles(Add)
    class AddHandler {
      constructor(private db: Database) {}
      async handle({ text }: Add) {
        await this.db.query('INSERT INTO nest_texts VALUES ($1)', [text]);
        if (text === 'undone') throw new ConflictException();
      }
    }
    const pool = new Pool({ connectionString: server.url }).on('error', () => {});
    try {
      await pool.query('CREATE TABLE nest_texts (text text)');
      const transactions = postgresTransactions(pool);
      const imports = [PipelineModule.forRoot({ decorators: [cqs.transaction(transactions)] })];
      const providers = [AddHandler, { provide: Database, useValue: transactions.pool }];
      const sender = (await standalone({ imports, providers })).get(Sender);
      await sender.send(Add, { text: 'committed' });
      expect(await rejectionOf(sender.send(Add, { text: 'undone' }))).to.be.instanceOf(ConflictException);
      expect((await pool.query('SELECT text FROM nest_texts')).rows).to.eql([{ text: 'committed' }]);
    } finally {
      await pool.end();
    }
  });
});
