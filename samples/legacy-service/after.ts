import { IsNotEmpty, IsString } from 'class-validator';
import { Arg, Authorize, Caller, Rules } from 'cqs-pipeline';
import { inject, injectable } from 'tsyringe';
import { ItemExists, ItemIsDeletable } from './rules';
import { ItemStore } from './stores';

@injectable()
export class ItemService {
  constructor(@inject(ItemStore) private readonly store: ItemStore) {}

  @Authorize('items:delete')
  @Rules(ItemIsDeletable, ItemExists)
  async deleteItem(@Caller() userId: string, @Arg(IsString(), IsNotEmpty()) itemId: string): Promise<void> {
    await this.store.delete(itemId);
  }
}
