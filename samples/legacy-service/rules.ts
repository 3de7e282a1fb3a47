import { NotFoundError, type MethodCall, type Rule, type RuleVerdict } from 'cqs-pipeline';
import { inject, injectable } from 'tsyringe';
import type { ItemService } from './after';
import { ItemStore } from './stores';

type DeleteItem = MethodCall<ItemService, 'deleteItem'>;

@injectable()
export class ItemIsDeletable implements Rule<DeleteItem> {
  constructor(@inject(ItemStore) private readonly store: ItemStore) {}

  async check({ args: [, itemId] }: DeleteItem): Promise<RuleVerdict> {
    return !(await this.store.find(itemId))?.isLocked || 'The item is locked.';
  }
}

@injectable()
export class ItemExists implements Rule<DeleteItem> {
  constructor(@inject(ItemStore) private readonly store: ItemStore) {}

  async check({ args: [, itemId] }: DeleteItem): Promise<RuleVerdict> {
    if (await this.store.find(itemId)) return true;
    throw new NotFoundError('There is no such item.');
  }
}
