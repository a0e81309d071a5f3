import type { Database } from '../keyspace/database';
import { Args } from '../protocol/args';
import type { Reply } from '../protocol/reply';
import type { Client } from './client';
import type { Engine } from './engine';
import type { Journal } from './journal';

/** What a handler is given. `Services` is whatever the layers above the engine offer to commands. */
export class Call<Services = unknown> {
  args = new Args([]);
  readonly reply: Reply;
  readonly journal: Journal;

  constructor(
    readonly engine: Engine,
    readonly client: Client,
    readonly services: Services,
  ) {
    this.reply = client.reply;
    this.journal = engine.journal;
  }

  get db(): Database {
    return this.client.db;
  }

  /** Unix milliseconds. It doesn't move during a command, a transaction or a script. */
  get now(): number {
    return this.engine.clock.now;
  }
}
