import { METHODS } from '../methods';

/** What Express, Fastify, Hono and OpenAPI all read alike. */
const PORTABLE = /^\/$|^(\/([\w.~@-]+|:[a-z_]\w*))+$/i;

const isParameter = (segment: string): boolean => segment.startsWith(':');

/** The segments of a path, with no regard to a slash at its end. */
export function segmentsOf(path: string): string[] {
  return path.replace(/\/$/, '').split('/').slice(1);
}

/** A path such as `/components/:name`. */
export class PathPattern {
  readonly segments: readonly string[];

  constructor(readonly text: string) {
    this.segments = segmentsOf(text);
  }

  get isPortable(): boolean {
    return PORTABLE.test(this.text);
  }

  get parameters(): string[] {
    return this.segments.filter(isParameter).map((segment) => segment.slice(1));
  }

  /** It is the same for patterns that match the same paths. */
  get shape(): string {
    return this.text.replace(/:\w+/g, ':');
  }

  matches(segments: readonly string[]): boolean {
    return (
      segments.length === this.segments.length &&
      this.segments.every((own, index) => (isParameter(own) ? segments[index] !== '' : own === segments[index]))
    );
  }

  /** Puts `/components/search` before `/components/:name`. */
  compare(other: PathPattern): number {
    const rankOf = ({ segments }: PathPattern): string => segments.map((one) => Number(isParameter(one))).join('');
    return rankOf(this).localeCompare(rankOf(other), 'en');
  }
}

/** The methods of the routes that match a path, as `Allow` lists them. */
export function methodsMatching(
  routes: readonly { method: string; path: PathPattern }[],
  segments: readonly string[],
): string[] {
  const routed = routes.filter(({ path }) => path.matches(segments)).map(({ method }) => method);
  return METHODS.filter((method) => routed.includes(method === 'HEAD' ? 'GET' : method));
}
