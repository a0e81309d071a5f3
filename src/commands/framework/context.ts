import type { KeyWait, Wait } from '../../engine/blocking';
import type { Client } from '../../engine/client';
import type { Engine } from '../../engine/engine';
import type { Journal } from '../../engine/journal';
import type { Database } from '../../keyspace/database';
import type { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import { Release } from '../../support/release';
import type { Environment } from '../../types/environment';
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

  /** For the options and reply fields that came later than their command. A pin doesn't bind a file or a primary. */
  get release(): Release {
    return this.engine.keyspace.expiry.isReplaying ? Release.NEWEST : this.engine.config.release;
  }

  /** For making collections. */
  get environment(): Environment {
    return this.engine.environment;
  }

  /** Inside a transaction or a script, a blocking command has to answer at once. */
  get mayBlock(): boolean {
    return this.client.transaction === undefined && this.client.link.canWait;
  }

  /** Takes the place of a reply. Where blocking isn't allowed, the wait times out on the spot. */
  block(wait: Wait | KeyWait): void {
    const { client } = this;
    if (this.mayBlock && client.command !== undefined) this.engine.blocking.block(client, client.command, wait);
    else if (wait.timedOut) wait.timedOut();
    else this.reply.nullArray();
  }
}
