// What the service depends on. It is the same before and after.
import { singleton } from 'tsyringe';

export interface Item {
  readonly id: string;
  readonly isLocked: boolean;
}

@singleton()
export class ItemStore {
  private readonly items = new Map<string, Item>();

  async find(id: string): Promise<Item | undefined> {
    return this.items.get(id);
  }

  async save(item: Item): Promise<void> {
    this.items.set(item.id, item);
  }

  async delete(id: string): Promise<void> {
    this.items.delete(id);
  }
}

@singleton()
export class Features {
  private readonly byUser = new Map<string, string[]>();

  grant(userId: string, ...features: string[]): void {
    this.byUser.set(userId, features);
  }

  isOnFor(userId: string, feature: string): boolean {
    return this.byUser.get(userId)?.includes(feature) ?? false;
  }
}
