import type { Args } from '../../protocol/args';
import type { Clock } from '../../support/clock';
import { quoteWord } from '../../support/split-words';
import type { Client } from '../client';
import type { Command } from '../command';
import { visibleWords } from './visible-words';

const MAX_WORDS = 1 << 20;
const MAX_WORD_BYTES = 1 << 24;

/** The clients that have sent MONITOR. */
export class Monitors {
  isWatched = false;
  private readonly clients = new Set<Client>();

  constructor(private readonly clock: Clock) {}

  add(client: Client): void {
    client.role = 'monitor';
    this.clients.add(client);
    this.isWatched = true;
  }

  release(client: Client): void {
    if (!this.clients.delete(client)) return;
    client.role = 'normal';
    this.isWatched = this.clients.size > 0;
  }

  show(client: Client, command: Command, args: Args): void {
    if (command.flags.admin) return;
    const { link, caller, db } = client;
    const source = caller ? 'lua' : link.path === undefined ? link.address : `unix:${link.path}`;
    const heading = `${(this.clock.precise / 1000).toFixed(6)} [${db.number} ${source}]`;
    const words = visibleWords(command, args, MAX_WORDS, MAX_WORD_BYTES);
    for (const monitor of this.clients) {
      if (monitor.isOnlooker && client.isOnlooker) continue;
      monitor.push((reply) => reply.status([heading, ...words.map(quoteWord)].join(' ')));
    }
  }
}
