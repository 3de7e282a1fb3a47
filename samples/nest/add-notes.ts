import { ConflictException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { ArrayMaxSize, ArrayNotEmpty, Length } from 'class-validator';
import { Authorize, Command, Handles, type Context, type Handler } from 'cqs-pipeline';
import { Repository } from 'typeorm';
import { Note } from './note';

export class AddNotes extends Command {
  @ArrayNotEmpty() @ArrayMaxSize(20) @Length(1, 80, { each: true }) titles!: string[];
}

/** A handler of ours. It knows nothing of transactions, and yet adds all the notes or none. */
@Handles(AddNotes)
@Authorize('notes:write')
export class AddNotesHandler implements Handler<AddNotes> {
  constructor(@InjectRepository(Note) private readonly notes: Repository<Note>) {}

  async handle({ titles }: AddNotes, { principal }: Context): Promise<void> {
    for (const title of titles) {
      if (await this.notes.existsBy({ title })) throw new ConflictException(`There is a note "${title}" already.`);
      await this.notes.insert({ title, author: principal!.id });
    }
  }
}
