import 'reflect-metadata';
import { authorization, createBus, exceptionHandling, validation, type PipelineError } from 'cqs-pipeline';
import { container } from 'tsyringe';
import { ItemService } from './after';
import { ItemService as OldItemService } from './before';
import { Features, ItemStore } from './stores';

const features = container.resolve(Features);
const store = container.resolve(ItemStore);

const bus = createBus({
  services: [ItemService],
  decorators: [
    exceptionHandling(),
    authorization({ hasPermission: ({ id }, feature) => features.isOnFor(id, feature) }),
    validation(),
  ],
});

const calls = [
  ['guest', 'draft'],
  ['', 'draft'],
  ['editor', ''],
  ['editor', 'contract'],
  ['editor', 'draft'],
  ['editor', 'draft'],
] as const;

async function show(title: string, items: Pick<OldItemService, 'deleteItem'>): Promise<void> {
  await store.save({ id: 'draft', isLocked: false });
  await store.save({ id: 'contract', isLocked: true });
  console.log(title);
  for (const [userId, itemId] of calls) {
    const outcome = await items.deleteItem(userId, itemId).then(
      () => 'deleted',
      ({ name, message }: PipelineError) => `${name}: ${message}`,
    );
    console.log(`  deleteItem('${userId}', '${itemId}')`.padEnd(36), outcome);
  }
}

async function main(): Promise<void> {
  features.grant('editor', 'items:delete');
  await show('Before', container.resolve(OldItemService));
  await show('After', bus.resolve(ItemService));
  console.log(bus.explain(ItemService));
}

void main();
