import type { Context } from '../../../commands/framework/context';
import type { Client } from '../../../engine/client';
import type { Command } from '../../../engine/command';
import { LOADING } from '../../../engine/conditions';
import type { Engine } from '../../../engine/engine';
import type { Args } from '../../../protocol/args';
import type { SearchIndex } from './search-index';

interface Query {
  readonly index: SearchIndex;
  readonly command: Command;
  readonly args: Args;
}

/** The clients that are blocked until an index has read the existing keys. */
export class WaitingQueries {
  private readonly queries = new Map<Client, Query>();

  constructor(private readonly engine: Engine) {}

  get size(): number {
    return this.queries.size;
  }

  /** Takes the place of a reply. */
  add(context: Context, index: SearchIndex): void {
    const { client, args } = context;
    this.queries.set(client, { index, command: client.command as Command, args: args.clone() });
    context.block({ timeout: 0, isUninterruptible: true, ended: () => this.queries.delete(client) });
  }

  /** Runs again each query whose index is ready, or gone. It must be called between commands. */
  serve(isReady: (index: SearchIndex) => boolean): void {
    const { blocking, conditions, dispatcher, stopwatch, work } = this.engine;
    for (const [client, { index, command, args }] of [...this.queries]) {
      if (!this.queries.has(client) || !isReady(index)) continue;
      stopwatch.tick();
      blocking.release(client);
      client.answer(() => {
        if (conditions.isLoading) dispatcher.refuse(client, command, LOADING);
        else dispatcher.runAgain(client, command, args);
      });
      work.finish();
    }
  }
}
