import {
  AllowAnonymous,
  Authorize,
  Cached,
  Durable,
  Handles,
  Invalidates,
  Rules,
  type Context,
  type Handler,
} from 'cqs-pipeline';
import { inject } from 'tsyringe';
import { ComponentStore } from '../storage/component-store';
import { ComponentExists, NothingDependsOnIt, OwnsComponent } from './checks';
import { ComponentDeleted, DeleteComponent, FindComponent, SaveComponent } from './messages';

@Handles(SaveComponent)
@Authorize('components:write', OwnsComponent)
@Invalidates(FindComponent)
export class SaveComponentHandler implements Handler<SaveComponent> {
  constructor(private readonly store: ComponentStore) {}

  async handle({ name, ...release }: SaveComponent, { principal }: Context) {
    await this.store.save(name, principal!.id, release);
    return `${name}@${release.version}`;
  }
}

/** The cache is in memory, so `ttlMs` is how long a write by another process can go unseen. */
@Handles(FindComponent)
@AllowAnonymous()
@Cached({ ttlMs: 10_000, shared: true })
export class FindComponentHandler implements Handler<FindComponent> {
  constructor(private readonly store: ComponentStore) {}

  handle({ name }: FindComponent) {
    return this.store.get(name);
  }
}

@Handles(DeleteComponent)
@Authorize('components:delete', OwnsComponent)
@Rules(ComponentExists, NothingDependsOnIt)
@Invalidates(FindComponent)
export class DeleteComponentHandler implements Handler<DeleteComponent> {
  constructor(private readonly store: ComponentStore) {}

  async handle({ name }: DeleteComponent, { principal, publish }: Context) {
    await this.store.delete(name, principal!.id);
    await publish(new ComponentDeleted(name));
  }
}

/** A worker runs it for each delete that was committed, and it leaves exactly one announcement, whatever dies. */
@Handles(ComponentDeleted)
@Durable('catalog.announce')
export class AnnounceDeletion implements Handler<ComponentDeleted> {
  constructor(
    private readonly store: ComponentStore,
    @inject('announce') private readonly announce: (news: string) => void,
  ) {}

  async handle({ name }: ComponentDeleted, { principal, transaction }: Context) {
    const news = `${principal?.id} deleted ${name}`;
    await this.store.addAnnouncement(name, news);
    transaction!.afterEnd((outcome) => outcome === 'committed' && this.announce(news));
  }
}
