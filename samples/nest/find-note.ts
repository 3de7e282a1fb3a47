import { NotFoundException } from '@nestjs/common';
import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { InjectRepository } from '@nestjs/typeorm';
import { AllowAnonymous } from 'cqs-pipeline';
import { Repository } from 'typeorm';
import { Note } from './note';

export class FindNote extends Query<Note> {
  constructor(readonly title: string) {
    super();
  }
}

/** A handler of @nestjs/cqrs. The mark is all that was added to it. */
@QueryHandler(FindNote)
@AllowAnonymous()
export class FindNoteHandler implements IQueryHandler<FindNote> {
  constructor(@InjectRepository(Note) private readonly notes: Repository<Note>) {}

  async execute({ title }: FindNote): Promise<Note> {
    const note = await this.notes.findOneBy({ title });
    if (!note) throw new NotFoundException('There is no such note.');
    return note;
  }
}
