import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsEmail,
  IsOptional,
  IsSemVer,
  IsString,
  IsUrl,
  MaxLength,
  ValidateNested,
} from 'class-validator';
import { Command, Describe, DomainEvent, Named, Query, Returns, fieldsOf, type Defaulted } from 'cqs-pipeline';
import { IsComponentName, IsRequired, IsText } from './fields';

export class Author {
  @IsText(500) name!: string;
  @IsOptional() @IsText(254) @IsEmail() email?: string;
  @IsOptional() @IsText(2000) @IsUrl() url?: string;
}

export class Repository {
  @IsOptional() @IsText(20) type?: string;
  @IsText(2000) url!: string;
}

export class Dependency {
  @IsComponentName() name!: string;
  @IsText(2000) range!: string;
}

@Describe({
  description: 'Adds or replaces one version of a component, and gives `name@version`. Who first saves a name owns it.',
  example: { name: 'left-pad', version: '1.3.0', license: 'MIT' },
})
@Returns(IsString())
@Named('catalog.save')
export class SaveComponent extends Command<string> {
  @IsRequired() @IsComponentName() name!: string;
  @IsRequired() @MaxLength(256) @IsSemVer() version!: string;
  @IsOptional() @IsText(2000) description?: string;
  @IsOptional() @IsText(200) license?: string;
  @IsOptional() @ValidateNested() @Type(() => Author) author?: Author;
  @IsOptional() @ValidateNested() @Type(() => Repository) repository?: Repository;

  @ArrayMaxSize(2000)
  @ValidateNested({ each: true })
  @Type(() => Dependency)
  dependencies: Defaulted<Dependency[]> = [];
}

/** One version of a component. */
export class Release extends fieldsOf(SaveComponent).omit('name').onto() {}

export class Component {
  @IsString() name!: string;
  @IsString() owner!: string;

  @Describe('In the order in which they were first saved.')
  @ValidateNested({ each: true })
  @Type(() => Release)
  releases!: Release[];
}

@Describe('Gives a component with all its versions.')
@Returns(Component)
@Named('catalog.find')
export class FindComponent extends Query<Component> {
  @IsComponentName() name!: string;
}

@Describe('Deletes a component with all its versions.')
@Named('catalog.delete')
export class DeleteComponent extends Command {
  @IsComponentName() name!: string;
}

@Named('catalog.deleted')
export class ComponentDeleted extends DomainEvent {
  constructor(readonly name: string) {
    super();
  }
}
