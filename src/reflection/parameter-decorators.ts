const known = new WeakSet<object>();

/** Notes a decorator as one for parameters. Nothing else tells it from a rule, where both are given in one list. */
export function forParameters<D extends ParameterDecorator>(decorator: D): D {
  known.add(decorator);
  return decorator;
}

export function isForParameters(candidate: object): candidate is ParameterDecorator {
  return known.has(candidate);
}
