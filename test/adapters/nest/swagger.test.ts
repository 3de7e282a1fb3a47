import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiBody, ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { compileErrors, validate } from '@readme/openapi-parser';
import { expect } from 'chai';
import { Expose, Type } from 'class-transformer';
import * as v from 'class-validator';
import { Command, fieldsOf, validation } from 'cqs-pipeline';
import { PipelineModule } from 'cqs-pipeline/nest';
import { handlerOf } from '../../support/buses';
import { onEachPlatform } from './apps';

const refer = (name) => ({ $ref: `#/components/schemas/${name}` });

onEachPlatform('@nestjs/swagger', (start) => {
  /** The document as it is served, which must be valid. */
  async function documentOf(Routes, providers: any[] = []) {
    const imports = [PipelineModule.forRoot({ decorators: [validation()] })];
    const { get } = await start({ imports, controllers: [Routes], providers }, (app) =>
      SwaggerModule.setup('api', app, SwaggerModule.createDocument(app, new DocumentBuilder().build()), { ui: false }),
    );
    const { body } = await get('/api-json');
    const verdict = await validate(structuredClone(body));
    expect(verdict.valid, verdict.valid ? '' : compileErrors(verdict)).to.equal(true);
    return body;
  }

  async function schemasOf(Class) {
    @Controller()
    class Routes {
      @Post() save(@Body() _: unknown) {}
    }
    Reflect.defineMetadata('design:paramtypes', [Class], Routes.prototype, 'save');
    return (await documentOf(Routes)).components.schemas;
  }

  it('shows the rules of a message that has no @ApiProperty, with its nested classes by name', async () => {
    class Line {
      @v.Min(1) @v.IsInt() quantity: number;
      @v.IsOptional() @v.ValidateNested() @Type(() => Line) gift?: Line;
    }
    class Place extends Command {
      @Expose({ name: 'e_mail' }) @v.IsEmail() mail: string;
      @v.IsIn(['low', 'high']) priority: string = 'low';
      @v.IsInt({ each: true }) rooms: number[];
      @v.ValidateNested() @Type(() => Line) first: Line;
      @v.ArrayMaxSize(5) @v.ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
    }
    const schemas = await schemasOf(Place);
    expect(schemas.Place.required).to.deep.equal(['e_mail', 'rooms', 'first', 'lines']);
    const { e_mail, priority, rooms, first, lines } = schemas.Place.properties;
    expect(e_mail).to.include({ type: 'string' });
    expect(priority).to.deep.include({ enum: ['low', 'high'], default: 'low' });
    expect(rooms).to.deep.include({ type: 'array', items: { type: 'integer' } });
    expect(first).to.deep.equal(refer('Line'));
    expect(lines).to.deep.include({ type: 'array', maxItems: 5, items: refer('Line') });
    expect(schemas.Line.properties.quantity).to.deep.equal({ type: 'integer', minimum: 1 });
    expect(schemas.Line.properties.gift).to.deep.include({ nullable: true, allOf: [refer('Line')] });
  });

  it('writes in place what Swagger has no name for', async () => {
    class Cat {
      @v.IsInt() lives: number;
      @v.IsOptional() @v.ValidateNested() @Type(() => Cat) mother?: Cat;
    }
    class Dog {
      @v.IsBoolean() barks: boolean;
    }
    const subTypes = [Cat, Dog].map((value) => ({ name: value.name, value }));
    class Adopt extends Command {
      @v.ValidateNested() @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) pet: Cat | Dog;
      @v.IsArray({ each: true }) @v.ValidateNested({ each: true }) @Type(() => Dog) kennels: Dog[][];
      @v.Allow() anything: unknown;
    }
    const { pet, kennels, anything } = (await schemasOf(Adopt)).Adopt.properties;
    expect(JSON.stringify(pet)).to.include('lives').and.include('barks');
    expect(kennels.items.items.properties).to.deep.equal({ barks: { type: 'boolean' } });
    expect(anything).not.to.have.property('type');
  });

  it("keeps @ApiProperty and the plugin's word, also through fieldsOf, and adds only to a message", async () => {
    class Dto {
      @ApiProperty({ description: 'Written.' }) @v.IsString() written: string;
      @v.IsString() inferred: string;
      @v.IsInt() bare: number;
      static _OPENAPI_METADATA_FACTORY = () => ({ inferred: { type: String, description: 'Inferred.' } });
    }
    class Save extends fieldsOf(Dto).onto(Command) {}
    const kept = {
      written: { type: 'string', description: 'Written.' },
      inferred: { type: 'string', description: 'Inferred.' },
    };
    expect((await schemasOf(Save)).Save.properties).to.deep.equal({ ...kept, bare: { type: 'integer' } });
    expect((await schemasOf(Dto)).Dto.properties).to.deep.equal(kept);
  });

  it('shows query parameters, a subclass, and a message that only @ApiBody names', async () => {
    class Paging {
      @v.Max(50) @v.IsInt() size: number = 10;
    }
    class Search extends Paging {
      @v.MinLength(2) text: string;
    }
    class Rename extends Command {
      @v.IsInt() id: number;
    }
    @Controller()
    class Routes {
      @Get('all') list(@Query() _: Paging) {}
      @Get('some') search(@Query() _: Search) {}
      @Post() @ApiBody({ type: Rename }) rename(@Body() _: unknown) {}
    }
    const { paths, components } = await documentOf(Routes, [handlerOf(Rename, () => {})]);
    expect(paths['/some'].get.parameters).to.have.deep.members([
      { name: 'size', in: 'query', required: false, schema: { type: 'integer', maximum: 50, default: 10 } },
      { name: 'text', in: 'query', required: true, schema: { type: 'string', minLength: 2 } },
    ]);
    expect(components.schemas.Rename.required).to.deep.equal(['id']);
  });
});
