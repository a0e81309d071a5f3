import { Destinations } from '../keyspace/change-feed';
import type { EffectReader, Effects } from '../keyspace/effects';
import { encodeCommand } from '../protocol/encode';
import type { ByteSink } from '../support/byte-queue';
import { Bytes } from '../support/bytes';
import { lifetimesAnnotation } from './aof/annotations';

const MULTI = Bytes.of(encodeCommand(['MULTI']));
const EXEC = Bytes.of(encodeCommand(['EXEC']));

/** Turns effects into the stream of commands that a log or a replica gets. */
export class EffectEncoder implements EffectReader {
  private selected = -1;

  /** `destination` is the bit that says an effect is for this stream. */
  constructor(
    private readonly destination: number,
    private readonly output: ByteSink,
  ) {}

  /** For a reader that joins here, and so doesn't know the database. */
  restart(): void {
    this.selected = -1;
  }

  encode(effects: Effects): void {
    const isTransaction = effects.countFor(this.destination) > 1;
    if (isTransaction) this.add(MULTI);
    effects.readFor(this.destination, this);
    if (isTransaction) this.add(EXEC);
  }

  beginRun(db: number, note: string | undefined): void {
    if (db !== this.selected) this.add(Bytes.of(encodeCommand(['SELECT', String(db)])));
    this.selected = db;
    // Redis passes over such a line in a file, but not from a primary.
    if (note !== undefined && this.destination === Destinations.FILE) this.add(lifetimesAnnotation(note));
  }

  add(bytes: Bytes): void {
    this.output.add(bytes);
  }
}
