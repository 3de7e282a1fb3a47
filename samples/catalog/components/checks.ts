import { NotFoundError, type Context, type Policy, type Rule } from 'cqs-pipeline';
import { injectable } from 'tsyringe';
import { ComponentStore } from '../storage/component-store';

interface AboutComponent {
  name: string;
}

/** A name that nobody owns passes: it is free to save, and `ComponentExists` speaks for a delete. */
@injectable()
export class OwnsComponent implements Policy<AboutComponent> {
  constructor(private readonly store: ComponentStore) {}

  async allows({ name }: AboutComponent, { principal }: Context) {
    const owner = await this.store.ownerOf(name);
    return owner === undefined || owner === principal?.id;
  }
}

@injectable()
export class ComponentExists implements Rule<AboutComponent> {
  constructor(private readonly store: ComponentStore) {}

  async check({ name }: AboutComponent) {
    if ((await this.store.ownerOf(name)) === undefined) throw new NotFoundError(`There is no component ${name}.`);
    return true;
  }
}

@injectable()
export class NothingDependsOnIt implements Rule<AboutComponent> {
  constructor(private readonly store: ComponentStore) {}

  async check({ name }: AboutComponent) {
    const dependents = await this.store.dependentsOf(name);
    const others = dependents.length > 3 ? ` and ${dependents.length - 3} more` : '';
    return dependents.length === 0 || `${name} is needed by ${dependents.slice(0, 3).join(', ')}${others}.`;
  }
}
