import { inject, injectable } from 'tsyringe';
import { Features, ItemStore } from './stores';

@injectable()
export class ItemService {
  constructor(
    @inject(ItemStore) private readonly store: ItemStore,
    @inject(Features) private readonly features: Features,
  ) {}

  async deleteItem(userId: string, itemId: string): Promise<void> {
    if (!this.features.isOnFor(userId, 'items:delete')) throw new Error('You may not delete items.');
    if (!userId || !itemId) throw new Error('An id is empty.');
    const item = await this.store.find(itemId);
    if (item?.isLocked) throw new Error('The item is locked.');
    if (!item) throw new Error('There is no such item.');

    await this.store.delete(itemId);
  }
}
