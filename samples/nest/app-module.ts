import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { TypeOrmModule } from '@nestjs/typeorm';
import { authorization, exceptionHandling, retry, transaction, validation } from 'cqs-pipeline';
import { PipelineModule } from 'cqs-pipeline/nest';
import { AddNotesHandler } from './add-notes';
import { Database, DatabaseModule } from './database';
import type { SignedRequest } from './demo-guard';
import { FindNoteHandler } from './find-note';
import { Note } from './note';
import { NotesController } from './notes-controller';

@Module({
  imports: [
    DatabaseModule,
    TypeOrmModule.forFeature([Note]),
    CqrsModule.forRoot(),
    PipelineModule.forRootAsync({
      inject: [Database],
      useFactory: ({ transactions }: Database) => ({
        decorators: [exceptionHandling(), authorization(), validation(), retry(), transaction(transactions)],
        authenticate: (request: SignedRequest) => request.user,
        cqrs: true,
      }),
    }),
  ],
  controllers: [NotesController],
  providers: [AddNotesHandler, FindNoteHandler],
})
export class AppModule {}
