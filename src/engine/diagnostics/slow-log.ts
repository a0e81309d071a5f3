import type { Config } from '../../config/config';
import type { Args } from '../../protocol/args';
import type { Clock } from '../../support/clock';
import type { Client } from '../client';
import type { Command } from '../command';
import { visibleWords } from './visible-words';

type Entry = [id: number, unixSeconds: number, microseconds: number, words: string[], address: string, name: string];

export class SlowLog {
  /** Oldest first. */
  entries: Entry[] = [];
  /** In milliseconds. */
  threshold = 0;
  private nextId = 0;

  constructor(
    private readonly config: Config,
    private readonly clock: Clock,
  ) {
    const updateThreshold = (): void => {
      const microseconds = config.get('slowlog-log-slower-than');
      const isOff = microseconds < 0 || config.get('slowlog-max-len') === 0;
      this.threshold = isOff ? Number.POSITIVE_INFINITY : microseconds / 1000;
    };
    config.watch('slowlog-log-slower-than', updateThreshold);
    config.watch('slowlog-max-len', updateThreshold);
  }

  add(client: Client, command: Command, args: Args, milliseconds: number): void {
    const { config, entries } = this;
    const { link, name } = client.caller ?? client;
    const maxWords = config.get('slowlog-entry-max-argc');
    const words = visibleWords(command, args, maxWords, config.get('slowlog-entry-max-string-len'));
    entries.push([
      this.nextId++,
      Math.floor(this.clock.now / 1000),
      Math.round(milliseconds * 1000),
      words,
      link.address,
      name,
    ]);
    entries.splice(0, entries.length - config.get('slowlog-max-len'));
  }
}
