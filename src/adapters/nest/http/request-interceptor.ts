import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Ambient } from '../ambient';
import type { PipelineModuleOptions } from '../options';
import { rxjs } from '../peers';
import type { Problems } from './problems';
import { ServedRequest, rawOf } from './served-request';

/** Interceptors are what runs after the guards. This one lets all that follows find the request. */
export class RequestInterceptor implements NestInterceptor {
  constructor(
    private readonly ambient: Ambient,
    private readonly problems: Problems,
    private readonly optionsOf: () => PipelineModuleOptions,
  ) {}

  intercept(host: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (host.getType() !== 'http') return next.handle();
    const { ambient, problems } = this;
    const response = rawOf(host.getArgByIndex(1));
    const served = new ServedRequest(host.getArgByIndex(0), response, this.optionsOf().authenticate, ambient);
    return new rxjs.Observable((subscriber) => {
      subscriber.add(() => void (served.hasReturned = true));
      return ambient.run(served, () =>
        next.handle().subscribe({
          next: (value) => subscriber.next(value),
          error: (error) => subscriber.error(problems.forFilters(error, served, host)),
          complete: () => subscriber.complete(),
        }),
      );
    });
  }
}
