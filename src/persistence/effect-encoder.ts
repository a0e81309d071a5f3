import { Destinations, type Effect } from '../keyspace/change-feed';
import { encodeCommand } from '../protocol/encode';
import { LIFETIMES_NOTE } from '../rdb/format';

const MULTI = encodeCommand(['MULTI']);
const EXEC = encodeCommand(['EXEC']);

/** Turns effects into the stream of commands that a log or a replica gets. */
export class EffectEncoder {
  private selected = -1;

  /** `destinations` is the bit that says an effect is for this stream. */
  constructor(private readonly destinations: number) {}

  /** For a reader that joins here, and so doesn't know the database. */
  restart(): void {
    this.selected = -1;
  }

  /** Passes on the text a command at a time, since all of it might be too long for one string. */
  encode(all: readonly Effect[], write: (text: string) => void): void {
    const effects = all.filter(({ destinations }) => (destinations & this.destinations) !== 0);
    if (effects.length > 1) write(MULTI);
    for (const { db, words, note } of effects) {
      if (db !== this.selected) write(encodeCommand(['SELECT', String(db)]));
      this.selected = db;
      // Redis passes over such a line in a file, but not from a primary.
      if (note !== undefined && this.destinations === Destinations.FILE) write(`#${LIFETIMES_NOTE}:${note}\r\n`);
      // V8's longest string is a little short of Redis's longest value and its header.
      if (words.every(({ length }) => length < HUGE_WORD)) write(encodeCommand(words));
      else writeInPieces(words, write);
    }
    if (effects.length > 1) write(EXEC);
  }
}

const HUGE_WORD = 1 << 16;

function writeInPieces(words: readonly string[], write: (text: string) => void): void {
  write(`*${words.length}\r\n`);
  for (const word of words) for (const piece of [`$${word.length}\r\n`, word, '\r\n']) write(piece);
}
