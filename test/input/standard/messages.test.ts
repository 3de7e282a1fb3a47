import { expect } from 'chai';
import { AllowAnonymous, Command, fieldsOf, InvalidInputError, Named, schemaOf, validation } from 'cqs-pipeline';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { rigOn } from '../../adapters/bullmq/rig';
import { busOf, handlerOf, problemsOf, rejectionOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { judgeOf, TARGETS } from '../json-schema/judges';
import { LIBRARIES, PARSED, SENT } from './libraries';

for (const [library, schema] of Object.entries(LIBRARIES)) {
  @Named('pay')
  class Pay extends fieldsOf(schema).onto(Command) {}
  const Echo = handlerOf(Pay, (message) => ({ ...message, isInstance: message instanceof Pay }), [AllowAnonymous()]);
  const echoed = { ...PARSED, isInstance: true };

  describe(`a message made of a schema of ${library}`, () => {
    const bus = busOf([Echo], [validation()]);

    it("reaches its handler as an instance with the schema's output", async () => {
      const input = { ...SENT };
      expect(await bus.send(Pay, input)).to.deep.equal(echoed);
      expect(input).to.deep.equal(SENT);
    });

    it('is refused with plain issues that do not quote the value', async () => {
      const error = await rejectionOf(bus.send(Pay, { name: 'A', cents: 1, role: 4711, tags: [1, 'hunter2'] }));
      expect(error).to.be.instanceOf(InvalidInputError);
      expect(error.issues.map(({ path }) => path)).to.have.deep.members([['name'], ['role'], ['tags', 1]]);
      for (const issue of error.issues)
        expect(issue).to.have.keys('path', 'rule', 'message').and.not.include({ rule: 'schema' });
      expect(JSON.stringify(error)).not.to.match(/hunter2|4711/);
    });

    it('is checked as an instance too, and transformed once', async () => {
      expect(await bus.send(Object.assign(new Pay(), SENT))).to.deep.equal(echoed);
      expect(await rejectionOf(bus.send(new Pay()))).to.be.instanceOf(InvalidInputError);

      const parsed = schemaOf(Pay).parse({ ...SENT, tags: [1] });
      expect(await bus.send(parsed)).to.deep.equal({ ...echoed, tags: [1] });
      parsed.tags.push('x');
      expect((await rejectionOf(bus.send(parsed))).issues[0].path).to.deep.equal(['tags', 1]);
    });

    it('needs validation() at start-up', () => {
      expect(problemsOf(() => busOf([Echo])).join()).to.contain('validation()');
    });

    it('is sent over HTTP, as JSON or as a form', async () => {
      const post = (body, headers = {}) =>
        fetchRoutes(bus, { authenticate: () => undefined })(Pay)(
          new Request('http://localhost/', { method: 'POST', body, headers }),
        );
      const json = { 'content-type': 'application/json' };
      expect(await (await post(JSON.stringify(SENT), json)).json()).to.deep.equal(echoed);
      expect(await (await post(new URLSearchParams('name=Ada&cents=2&tags=7'))).json()).to.deep.equal({
        ...echoed,
        tags: [7],
      });
      expect((await post(JSON.stringify({ ...SENT, cents: '2' }), json)).status).to.equal(400);
    });

    it("has its library's JSON Schema", () => {
      for (const target of TARGETS) {
        const accepts = judgeOf(schemaOf(Pay)['~standard'].jsonSchema.input({ target }), target);
        expect([SENT, { ...SENT, name: 'A' }, {}].map((input) => accepts(input))).to.deep.equal([true, false, false]);
      }
    });
  });

  describeWithRedis(`a job made of a schema of ${library}`, (server) => {
    const rig = rigOn(server);

    it('is refused before it is stored, and otherwise transformed once', async () => {
      const { queue, work, stored } = rig([Echo]);
      expect(await rejectionOf(queue.enqueue(Pay, { name: 'A' }))).to.be.instanceOf(InvalidInputError);
      expect(await stored()).to.equal(0);
      work();
      for (const given of [[Pay, SENT], [Object.assign(new Pay(), SENT)], [schemaOf(Pay).parse(SENT)]]) {
        const job = await (queue.enqueue as any)(...given);
        expect(await job.result()).to.deep.equal(echoed);
      }
    });
  });
}
