import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  Injectable,
  Param,
  ParseIntPipe,
  Post,
  Query,
  Scope,
  UnprocessableEntityException,
  UsePipes,
  ValidationPipe,
  createParamDecorator,
} from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import { SelfCheck, Validates } from 'cqs-pipeline';
import { PipelineModule, StrictValidationPipe } from 'cqs-pipeline/nest';
import { problemsOf, rejectionOf } from '../../support/buses';
import { bootstrapProblems, closeAppsAfterEach, listening, onEachPlatform } from './apps';

class Line {
  @v.IsString() sku: string;
  @v.Min(1) @v.IsInt() quantity: number;
}

class Order {
  @v.MinLength(3) @v.IsEmail() mail: string;
  @v.IsOptional() @v.MaxLength(3, { groups: ['short'], context: { code: 7 } }) note?: string;
  @v.ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
}

class Paging {
  @v.IsInt() page: number = 1;
}

class Unruled {}

@Controller()
class Orders {
  @Post('orders') place(@Body() order: Order) {
    return { order, isInstance: [order instanceof Order, order.lines[0] instanceof Line] };
  }
  @Get('orders') list(@Query() paging: Paging) {
    return paging;
  }
  @Get('orders/:id') find(@Param('id') id: number, @Query('full') full: boolean, @Query('tag') tag: string) {
    return { id, full, tag };
  }
  @Get('pages') page(@Query('page', new DefaultValuePipe(1), ParseIntPipe) page: number) {
    return { page };
  }
  @Get('users/:id') user(@Param('id', { transform: (id) => ({ id }) }) user: Unruled) {
    return user;
  }
}

const valid = { mail: 'ann@example.com', lines: [{ sku: 'a', quantity: 1 }] };
const invalid = { mail: 'x', extra: 1, lines: [valid.lines[0], { sku: 1, quantity: 0.5, more: 2 }] };
const asBody = (metatype) => ({ type: 'body', metatype }) as const;

onEachPlatform('StrictValidationPipe', (start) => {
  const withPipe = (pipe) => start({ controllers: [Orders] }, (app) => app.useGlobalPipes(pipe));

  const optionSets = [
    undefined,
    { transform: true },
    { whitelist: true },
    { forbidNonWhitelisted: true },
    { whitelist: true, transform: true },
    { whitelist: true, forbidNonWhitelisted: true, forbidUnknownValues: true, transform: true },
    { stopAtFirstError: true },
    { groups: ['short'], always: true },
    { errorHttpStatusCode: 422 },
    { disableErrorMessages: true },
  ];
  for (const options of optionSets) {
    it(`answers as ValidationPipe does with ${JSON.stringify(options)}`, async () => {
      const apps = [await withPipe(new ValidationPipe(options)), await withPipe(new StrictValidationPipe(options))];
      const statuses = new Set();
      for (const body of [valid, { ...valid, unheard: { of: 1 } }, { ...valid, note: 'long' }, invalid]) {
        const [stock, ours] = [await apps[0].post('/orders', body), await apps[1].post('/orders', body)];
        expect([ours.status, ours.body], JSON.stringify(body)).to.deep.equal([stock.status, stock.body]);
        statuses.add(ours.status);
      }
      expect(statuses.size).to.equal(2);
    });
  }

  it('refuses what schemaOf refuses and ValidationPipe lets in', async () => {
    const { post } = await withPipe(new StrictValidationPipe());
    const missing = await post('/orders', { mail: valid.mail });
    expect(missing).to.deep.include({ status: 400 });
    expect(missing.body.message.join()).to.include('lines');
    expect((await post('/orders', [valid])).body.message).to.deep.equal(['input must be an object']);
    expect((await post('/orders')).status).to.equal(400);
  });

  it('converts single parameters with transform, and never to NaN', async () => {
    const { get } = await withPipe(new StrictValidationPipe({ transform: true }));
    expect((await get('/orders/7?full=true&tag=x')).body).to.deep.equal({ id: 7, full: true, tag: 'x' });
    expect((await get('/orders/7')).body).to.deep.equal({ id: 7 });
    expect((await get('/orders/seven')).body.message[0]).to.match(/^id must be a number/);
    expect((await get('/orders/7?full=maybe')).body.message).to.deep.equal(['full must be a boolean value']);
    expect((await get('/orders/7?tag=a&tag=b')).body.message).to.deep.equal(['tag must be a string']);
  });

  it('leaves single parameters as text without transform', async () => {
    const { get } = await withPipe(new StrictValidationPipe());
    expect((await get('/orders/7')).body).to.deep.equal({ id: '7' });
  });

  it('leaves later pipes their work', async () => {
    const { get } = await withPipe(new StrictValidationPipe({ transform: true, whitelist: true }));
    expect((await get('/pages')).body).to.deep.equal({ page: 1 });
    expect((await get('/pages?page=4')).body).to.deep.equal({ page: 4 });
    expect((await get('/users/ann')).body).to.deep.equal({ id: 'ann' });
  });

  it('converts a query string with enableImplicitConversion only', async () => {
    const plain = await withPipe(new StrictValidationPipe({ transform: true }));
    expect((await plain.get('/orders?page=2')).status).to.equal(400);
    const transformOptions = { enableImplicitConversion: true };
    const { get } = await withPipe(new StrictValidationPipe({ transform: true, transformOptions }));
    expect((await get('/orders?page=2')).body).to.deep.equal({ page: 2 });
    expect((await get('/orders')).body).to.deep.equal({ page: 1 });
  });
});

describe('StrictValidationPipe', () => {
  closeAppsAfterEach();
  const errorsOf = (Pipe, options, input, Class: any = Order) =>
    rejectionOf(new Pipe({ ...options, exceptionFactory: async (errors) => errors }).transform(input, asBody(Class)));

  it("gives exceptionFactory class-validator's tree", async () => {
    const data = (errors) => JSON.parse(JSON.stringify(errors));
    const [input, validationError] = [
      { ...valid, note: 'long', lines: invalid.lines },
      { target: false, value: false },
    ];
    const [ours, stock] = await Promise.all(
      [StrictValidationPipe, ValidationPipe].map((Pipe) => errorsOf(Pipe, { validationError }, input)),
    );
    expect(data(ours)).to.deep.equal(data(stock));
    const [byDefault] = await errorsOf(StrictValidationPipe, {}, invalid);
    expect(byDefault.target).to.equal(invalid);
    expect(data(byDefault)).to.have.all.keys('property', 'value', 'constraints', 'children');
    const [first] = await errorsOf(StrictValidationPipe, { validationError: { target: true } }, invalid);
    expect(data(first)).to.deep.include({ target: invalid, value: 'x' });
  });

  it('keeps each message of a check that reports twice', async () => {
    class Twice {
      @SelfCheck() isFine(report) {
        report([], 'one');
        report([], 'two');
      }
    }
    const [{ property, constraints }] = await errorsOf(StrictValidationPipe, {}, {}, Twice);
    expect([property, Object.values(constraints)]).to.deep.equal(['body', ['one', 'two']]);
  });

  it('runs a transform once without the option transform, and gives plain data', async () => {
    class Doubled {
      @Transform(({ value }) => value * 2) @v.Max(10) size: number;
      @Type(() => Date) @v.IsDate() at: Date;
    }
    const pipe = new StrictValidationPipe({ whitelist: true });
    const data = await pipe.transform({ size: 5, at: '2027-01-01' }, asBody(Doubled));
    expect(data)
      .to.deep.equal({ size: 10, at: new Date('2027-01-01') })
      .and.not.to.be.instanceOf(Doubled);
  });

  it('hands on no key that could change a prototype', async () => {
    const sent = JSON.parse('{ "page": 1, "__proto__": { "admin": true } }');
    const data = await new StrictValidationPipe().transform(sent, asBody(Paging));
    expect(Object.keys(data)).to.deep.equal(['page']);
  });

  it('gives back a missing value, and checks a custom parameter or another type only if asked', async () => {
    expect(await new StrictValidationPipe().transform(undefined, asBody(Paging))).to.equal(undefined);
    const custom = { type: 'custom', metatype: Order } as const;
    expect(await new StrictValidationPipe().transform(invalid, custom)).to.equal(invalid);
    await rejectionOf(new StrictValidationPipe({ validateCustomDecorators: true }).transform(invalid, custom));
    await rejectionOf(new StrictValidationPipe({ expectedType: Order }).transform(invalid, asBody(Object)));
  });

  it('refuses each option that it cannot honour, with a remedy', () => {
    const options = {
      skipMissingProperties: true,
      strictGroups: false,
      whiteList: true,
      errorHttpStatusCode: 200,
      transformOptions: { excludeExtraneousValues: true, exposeDefaultValues: true, strategy: 'excludeAll' },
    };
    const problems = problemsOf(() => new StrictValidationPipe(options as any));
    expect(problems.map((problem) => problem.split('. ')[0])).to.deep.equal([
      'StrictValidationPipe cannot honour "skipMissingProperties"',
      'StrictValidationPipe has no option "whiteList"',
      'StrictValidationPipe has errorHttpStatusCode: 200',
      'The "transformOptions" of StrictValidationPipe cannot honour "excludeExtraneousValues"',
      'The "transformOptions" of StrictValidationPipe has no option "strategy"',
    ]);
    expect(problems[0]).to.include('@IsOptional()');
    expect(problemsOf(() => new StrictValidationPipe({ groups: 'a' as any }))[0]).to.include('"groups" must be');
    expect(problemsOf(() => new StrictValidationPipe(null as any))[0]).to.include('was given null');
  });

  it('groups its messages where Nest can, and refuses the option elsewhere', async () => {
    const grouping = (Pipe) => new Pipe({ errorFormat: 'grouped' });
    if (!('groupValidationErrors' in ValidationPipe.prototype)) {
      return void expect(() => grouping(StrictValidationPipe)).to.throw('before Nest 12');
    }
    const [ours, stock] = await Promise.all(
      [StrictValidationPipe, ValidationPipe].map((Pipe) =>
        rejectionOf(grouping(Pipe).transform(invalid, asBody(Order))),
      ),
    );
    expect(ours.getResponse()).to.deep.equal(stock.getResponse());
  });

  describe('beside PipelineModule', () => {
    const imports = [PipelineModule.forRoot()];
    const broken = (name) => {
      const Class = { [name]: class {} }[name]!;
      v.ValidateNested()(Class.prototype, 'part');
      return Class;
    };

    it('lists at bootstrap each class that cannot be planned, wherever the pipe stands', async () => {
      const [A, B, C, D, Unpiped] = ['A', 'B', 'C', 'D', 'Unpiped'].map(broken);
      const Custom = createParamDecorator(() => 1);
      @Controller()
      class Some {
        @Post('a') @UsePipes(new StrictValidationPipe()) a(@Body() _: unknown) {}
        @Post('b') b(@Body(StrictValidationPipe) _: unknown) {}
        @Post('unpiped') unpiped(@Body() _: unknown) {}
      }
      @Controller()
      @UsePipes(StrictValidationPipe)
      class All {
        @Post('c') c(@Custom() _user: unknown, @Query() _: unknown) {}
      }
      const declare = (Class, method, ...types) =>
        Reflect.defineMetadata('design:paramtypes', types, Class.prototype, method);
      declare(Some, 'a', A);
      declare(Some, 'b', B);
      declare(Some, 'unpiped', Unpiped);
      declare(All, 'c', D, C);

      const local = await bootstrapProblems({ imports, controllers: [Some, All] });
      expect(local.map((problem) => /^(\w+\.\w+): (\w+)/.exec(problem)!.slice(1).join(' '))).to.deep.equal([
        'Some.a A',
        'Some.b B',
        'All.c C',
      ]);
      const global = await bootstrapProblems({ imports, controllers: [Some] }, (app) =>
        app.useGlobalPipes(new StrictValidationPipe()),
      );
      expect(global.join()).to.include('Some.unpiped: Unpiped');
    });

    it('lists a class that forbidUnknownValues would always refuse', async () => {
      @Controller()
      class Empty {
        @Post() save(@Body() _: Unruled) {}
      }
      const providers = [{ provide: APP_PIPE, useValue: new StrictValidationPipe({ forbidUnknownValues: true }) }];
      expect(await bootstrapProblems({ imports, providers, controllers: [Empty] })).to.deep.equal([
        'Empty.save: Unruled has no rules, so "forbidUnknownValues" refuses all its input. Give it rules, or drop the option.',
      ]);
    });

    it("takes rule classes and validators from Nest, and the request's locale", async () => {
      @Injectable()
      class Names {
        taken = ['ann'];
      }
      @v.ValidatorConstraint({ name: 'isFree' })
      class IsFree {
        constructor(private names: Names) {}
        validate = (name) => !this.names.taken.includes(name);
        defaultMessage = () => 'taken';
      }
      class User {
        @v.Validate(IsFree) name: string;
      }
      @Validates(User)
      @Injectable({ scope: Scope.REQUEST })
      class NoRoot {
        validate({ name }, report) {
          if (name === 'root') report('name', 'reserved');
          if (name === 'odd') throw new UnprocessableEntityException('odd');
        }
      }
      @Controller()
      class Users {
        @Post() save(@Body() user: User) {
          return user;
        }
      }
      const translate = ({ message }, locale) => (locale === 'de' && message === 'taken' ? 'vergeben' : undefined);
      const { post } = await listening({ imports, controllers: [Users], providers: [Names, IsFree, NoRoot] }, (app) =>
        app.useGlobalPipes(new StrictValidationPipe({ translate })),
      );
      expect((await post('/', { name: 'bob' })).body).to.deep.equal({ name: 'bob' });
      expect((await post('/', { name: 'ann' })).body.message).to.deep.equal(['taken']);
      expect((await post('/', { name: 'ann' }, { 'accept-language': 'de' })).body.message).to.deep.equal(['vergeben']);
      expect((await post('/', { name: 'root' })).body.message).to.deep.equal(['reserved']);
      expect((await post('/', { name: 'odd' })).status).to.equal(422);
    });
  });
});
