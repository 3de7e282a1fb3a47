import { Body, Controller, Get, Param, Post, UseGuards } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { Sender } from 'cqs-pipeline';
import { AddNotes } from './add-notes';
import { DemoGuard } from './demo-guard';
import { FindNote } from './find-note';
import type { Note } from './note';

@Controller('notes')
@UseGuards(DemoGuard)
export class NotesController {
  constructor(
    private readonly sender: Sender,
    private readonly queries: QueryBus,
  ) {}

  @Post()
  add(@Body() body: AddNotes): Promise<void> {
    return this.sender.send(AddNotes, body);
  }

  @Get(':title')
  find(@Param('title') title: string): Promise<Note> {
    return this.queries.execute(new FindNote(title));
  }
}
