import type { Client } from '../engine/client';
import type { Engine } from '../engine/engine';
import type { Journal } from '../engine/journal';
import type { Database } from '../keyspace/database';
import type { Args } from '../protocol/args';
import type { Reply } from '../protocol/reply';
import type { Services } from './services';

/** What a handler is given. Each client has one, for as long as it lives. */
export class Context {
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

  get args(): Args {
    return this.client.args;
  }

  get db(): Database {
    return this.client.db;
  }

  /** Unix milliseconds. It doesn't move during a command, a transaction or a script. */
  get now(): number {
    return this.engine.clock.now;
  }
}
