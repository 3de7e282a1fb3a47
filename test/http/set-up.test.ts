import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { expect } from 'chai';
import { Command, ConfigurationError, DomainEvent } from 'cqs-pipeline';
import { expressRoutes } from 'cqs-pipeline/express';
import { fastifyRoutes } from 'cqs-pipeline/fastify';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { Find, createShop } from './shop';

for (const [name, routes] of Object.entries<any>({ expressRoutes, fastifyRoutes, fetchRoutes })) {
  describe(`${name} at start-up`, () => {
    const { bus } = createShop();

    it('refuses what the bus cannot handle', () => {
      class Orphan extends Command {}
      class Saved extends DomainEvent {}
      const route = routes(bus);
      expect(() => route(Orphan)).to.throw(ConfigurationError, 'route(Orphan) has no handler. List one in createBus');
      expect(() => route(Saved)).to.throw('route(Saved) was given no command or query.');
      expect(() => route(undefined)).to.throw('route(undefined) was given no command or query.');
      expect(() => route(Find, { status: 404 })).to.throw(
        'route(Find) has status: 404. Give a status from 200 to 299.',
      );
    });

    it('refuses bad options', () => {
      expect(() => routes(undefined)).to.throw(`${name} has no bus.`);
      expect(() => routes(bus, { authenticat() {} })).to.throw(`${name} has no option "authenticat".`);
      expect(() => routes(bus, { challenge: 'a\r\nb: c' })).to.throw('Give one line of ASCII');
    });
  });
}

describe('the HTTP entry points', () => {
  it('name the version that they need of a framework that is too old', () => {
    for (const [name, routes] of Object.entries<any>({ express: expressRoutes, fastify: fastifyRoutes })) {
      const manifest = createRequire(__filename)(`${name}/package.json`);
      const { version } = manifest;
      manifest.version = '3.21.0';
      try {
        expect(() => routes(createShop().bus)).to.throw(ConfigurationError, `cqs-pipeline/${name} needs ${name} 4.`);
      } finally {
        manifest.version = version;
      }
    }
  });

  it('load no framework', () => {
    const program = `for (const name of ['express', 'fastify', 'fetch']) require('cqs-pipeline/' + name);
      console.log(Object.keys(require.cache).filter((file) => /node_modules.(express|fastify|hono)/.test(file)).length)`;
    expect(execFileSync(process.execPath, ['-e', program], { cwd: __dirname, encoding: 'utf8' })).to.match(/\b0\b/);
  });
});
