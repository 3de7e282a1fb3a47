import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { Type } from 'class-transformer';
import { Allow, IsObject, ValidateIf, ValidateNested } from 'class-validator';
import {
  Arg,
  Checked,
  Command,
  createBus,
  fieldsOf,
  Handles,
  InvalidInputError,
  schemaOf,
  Valid,
  validation,
  type SchemaOptions,
} from 'cqs-pipeline';
import { DIFFERENCES } from './differences';
import { brief, classWith, gatheredWarnings, instanceOf } from './issues';

/** Sends a value somewhere. `path` leads to it there, and `send` gives what it was bound to. */
type Place = (
  rules: PropertyDecorator[],
  options: SchemaOptions,
) => { path: string; send: (value: unknown) => Promise<unknown> };

const holding = (Class: any, ...more: PropertyDecorator[]) =>
  classWith(
    ...more,
    ValidateNested({ each: true }),
    Type(() => Class),
  );

const asProperty =
  (derive = (Class: any) => Class): Place =>
  (rules, options) => {
    const { parseAsync } = schemaOf<any>(derive(classWith(...rules)), options);
    return { path: 'value', send: async (value) => (await parseAsync({ value })).value };
  };

const FOR_DATA: Record<string, Place> = {
  'a property': asProperty(),
  'a subclass': asProperty((Class) => class extends Class {}),
  'a wide class': asProperty((Class) => {
    for (let at = 0; at < 40; at++) Allow()(Class.prototype, `other${at}`);
    return Class;
  }),
  'carried fields': asProperty((Class) => fieldsOf(Class).onto()),
  'a property with a condition': (rules, options) => asProperty()([...rules, ValidateIf(() => true)], options),
  'a record in an array'(rules, options) {
    const { parseAsync } = schemaOf(holding(holding(classWith(...rules), IsObject())), options);
    const send = async (value) =>
      (await parseAsync({ value: [{ value: { key: { value } } }] })).value[0].value.key.value;
    return { path: 'value.0.value.key.value', send };
  },
  'a command'(rules, options) {
    class Save extends Command<unknown> {}
    for (const rule of rules.toReversed()) rule(Save.prototype, 'value');
    @Handles(Save)
    class SaveHandler {
      handle(command) {
        return command.value;
      }
    }
    const bus = createBus({ handlers: [SaveHandler], decorators: [validation(options)] });
    return { path: 'value', send: (value) => bus.send(Save, { value } as never) };
  },
  'an object argument'(rules, options) {
    class Service {
      @Checked(options)
      async save(@Valid(classWith(...rules)) note) {
        return note.value;
      }
    }
    return { path: 'note.value', send: (value) => new Service().save({ value }) };
  },
  'an argument'(rules, options) {
    class Service {
      @Checked(options)
      @Reflect.metadata('design:paramtypes', [
        Reflect.getMetadata('design:type', classWith(...rules).prototype, 'value'),
      ])
      async save(@Arg(...rules) value) {
        return value;
      }
    }
    return { path: 'value', send: (value) => new Service().save(value) };
  },
};

const inInstances: Place = (rules, options) => {
  const Inner: any = classWith(...rules);
  const Outer: any = holding(Inner);
  const { parseAsync } = schemaOf<any>(Outer, options);
  const send = async (value) =>
    (await parseAsync(instanceOf(Outer, { value: [instanceOf(Inner, { value })] }))).value[0].value;
  return { path: 'value.0.value', send };
};

function faultsOf(sending: Promise<unknown>): Promise<string[]> {
  return sending.then(
    () => [],
    (error) => (error instanceof InvalidInputError ? error.issues.map(brief) : Promise.reject(error)),
  );
}

describe('wherever a value stands, with type metadata and without', () => {
  gatheredWarnings();

  for (const { title, rules, type, needsType, isForData, options = {}, refused, accepted } of DIFFERENCES) {
    const typed = [...rules, Reflect.metadata('design:type', type)];

    it(title, async () => {
      for (const [name, place] of Object.entries({ ...FOR_DATA, instances: inInstances })) {
        for (const declared of needsType ? [typed] : [rules, typed]) {
          const { path, send } = place(declared, options);
          const where = `${name}, ${declared === typed ? 'typed' : 'untyped'}`;
          for (const [sent, ...faults] of isForData && place === inInstances ? [] : refused) {
            expect(await faultsOf(send(sent)), where).eql(faults.map((fault) => path + fault));
          }
          for (const [sent, bound] of accepted) {
            deepStrictEqual(await send(place === inInstances ? bound : sent), bound, where);
          }
        }
      }
    });
  }
});
