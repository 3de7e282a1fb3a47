import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { Principal } from 'cqs-pipeline';
import type { Request } from 'express';

export type SignedRequest = Request & { user?: Principal };

/** Takes "Bearer NAME" at its word. A real app verifies a token here. Anyone but "guest" may write. */
@Injectable()
export class DemoGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const request = context.switchToHttp().getRequest<SignedRequest>();
    const id = /^Bearer (\w+)$/.exec(request.headers.authorization ?? '')?.[1];
    if (id) request.user = { id, permissions: id === 'guest' ? [] : ['notes:write'] };
    return true;
  }
}
