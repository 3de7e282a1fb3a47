import { classAndBasesOf, type Class } from '../reflection';
import { isMarkedInjectable, parameterRequestsOf, type ParameterRequest } from './tsyringe-internals';

/** What the compiler emits for interfaces, unions, primitives and the like: tsyringe would inject an empty one. */
const ERASED_TYPES: readonly unknown[] = [Object, String, Number, Boolean, Function, Array, Promise, Symbol, BigInt];

const sourceOf = (Class: object): string =>
  Function.prototype.toString.call(Class).replace(/\/\*[^]*?\*\/|^\s*\/\/.*$/gm, '');

/** What a constructor needs, by position; `undefined` leaves a parameter to its default. */
export function parametersOf(Class: Class, problems: string[]): (ParameterRequest | undefined)[] {
  const lineage = classAndBasesOf(Class).filter((link) => link === Class || !isBuiltInBase(link));
  const declaring = lineage.find(declaresConstructor) ?? Class;
  const types: unknown[] | undefined = Reflect.getOwnMetadata('design:paramtypes', declaring);
  const requests = parameterRequestsOf(declaring) ?? {};
  const count = Math.max(declaring.length, types?.length ?? 0, ...Object.keys(requests).map((key) => Number(key) + 1));

  return Array.from({ length: count }, (_, index) => {
    const request = requests[index];
    const token = request ? request.token : types?.[index];
    if (token !== undefined && (request || !ERASED_TYPES.includes(token)))
      return request ?? ({ token } as ParameterRequest);
    if (request || index < declaring.length) {
      const flaw = flawOf(Boolean(request), types, index);
      const orOwn = declaring === Class ? '' : ` Or give ${Class.name} a constructor of its own.`;
      problems.push(`Parameter ${index + 1} of ${declaring.name}'s constructor ${flaw}${orOwn}`);
    }
    return undefined;
  });
}

function flawOf(hasInject: boolean, types: unknown[] | undefined, index: number): string {
  const type = types?.[index] as Class | undefined;
  if (hasInject || (types && !type)) {
    return 'is undefined when the class is defined, as in a circular import. Break the circle, or write @inject(delay(() => Class)).';
  }
  if (type) {
    return `has a type that is only ${type.name} at run time: an interface, a primitive, a type-only or a circular import. Name its token with @inject(token).`;
  }
  return (
    'has no type metadata. Mark the class @injectable() and set "emitDecoratorMetadata": true; ' +
    'under tsx or esbuild, which emit none, put @inject(token) on every parameter.'
  );
}

/** Such as `EventEmitter` or `Error`, which are plain functions with optional parameters. */
function isBuiltInBase(Base: Class): boolean {
  return (
    !/^class\b/.test(sourceOf(Base)) && !Reflect.hasOwnMetadata('design:paramtypes', Base) && !parameterRequestsOf(Base)
  );
}

function declaresConstructor(Class: Class): boolean {
  if (Class.length > 0 || Reflect.hasOwnMetadata('design:paramtypes', Class) || parameterRequestsOf(Class)) return true;
  // `constructor() { super(x) }` takes nothing, but the one that a compiler writes for fields passes all on.
  return /\bconstructor\s*\(\s*\)/.test(sourceOf(Class)) && !/super\(\s*\.\.\.arguments/.test(sourceOf(Class));
}

/** An abstract class with only abstract members compiles to an empty class, the only kind that can be recognized. */
export function looksAbstract(Class: Class): boolean {
  const isEmpty = (link: object): boolean => /^class\b[^{]*\{\s*(static\s*\{[^}]*\}\s*)?\}$/.test(sourceOf(link));
  return !isMarkedInjectable(Class) && classAndBasesOf(Class).every(isEmpty);
}

/** Whether instances may have a `dispose` method, which may be a field. */
export function mayBeDisposable(Class: Class): boolean {
  return 'dispose' in Class.prototype || classAndBasesOf(Class).some((link) => /\bdispose\b/.test(sourceOf(link)));
}
