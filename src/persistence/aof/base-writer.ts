import type { Keyspace } from '../../keyspace/keyspace';
import type { Store } from '../../keyspace/store';
import { encodeCommand, encodeWord, encodeWordCount, type Word } from '../../protocol/encode';
import type { RdbWriter } from '../../rdb/writer';
import type { EntryId } from '../../storage/column';
import { ByteQueue } from '../../support/byte-queue';
import { Bytes } from '../../support/bytes';
import { typeOf, type Value } from '../../types/collection';
import type { CommandWriter } from '../../types/value-type';
import { dumpInSteps } from '../rdb/payload';
import { MAX_BYTES_AT_ONCE, WriteQueue } from '../rdb/write-queue';
import type { SnapshotOutput } from '../snapshot-output';
import { runToEnd, type Steps } from '../steps';
import { lifetimesAnnotation, timeAnnotation } from './annotations';

const ITEMS_PER_COMMAND = 64;

/** Writes a snapshot as the commands that would make it, for `aof-use-rdb-preamble no`. */
export class BaseWriter implements SnapshotOutput {
  readonly queue: WriteQueue;
  private readonly store: Store;
  /** By entry tag, as they were when the snapshot began. */
  private readonly databases: number[] = [];
  private selected = -1;
  /** A value that waits in the queue is written while others come and go, so it has an encoder of its own. */
  private readonly immediate = new KeyEncoder();
  private readonly queued = new KeyEncoder();

  constructor(writer: RdbWriter, { store, tables }: Keyspace, libraries: readonly string[], notesTime: boolean) {
    this.queue = new WriteQueue(writer);
    this.store = store;
    for (const { number, index } of tables) this.databases[index.tag] = number;
    if (notesTime) writer.raw(timeAnnotation(Math.floor(store.clock.now / 1000)));
    for (const code of libraries) this.write('FUNCTION', 'LOAD', code);
  }

  add(id: EntryId): void {
    const { store, queue } = this;
    const db = this.databases[store.entries.tag(id)];
    if (db !== this.selected) this.write('SELECT', String(db));
    this.selected = db;
    const key = store.keyOf(id).clone();
    const value = store.values.peek(id);
    if (value instanceof Bytes || store.values.bytesOf(id) <= MAX_BYTES_AT_ONCE) {
      runToEnd(this.immediate.encode(queue.writer, key, value));
    } else {
      const frozen = store.environment.freeze(value);
      queue.add(frozen, (file) => this.queued.encode(file, key, frozen));
    }
    const note = store.lifetimes.noteOf(id);
    const deadline = store.deadlines.get(id);
    if (note !== undefined) queue.writer.raw(lifetimesAnnotation(note));
    if (deadline !== undefined) this.write('PEXPIREAT', key.toString(), String(deadline));
    else if (note !== undefined) this.write('PERSIST', key.toString());
  }

  finish(): void {
    this.queue.writer.flush();
  }

  private write(...words: string[]): void {
    this.queue.writer.raw(Bytes.of(encodeCommand(words)));
  }
}

/** Encodes the commands that make one key at a time. */
class KeyEncoder implements CommandWriter<Value> {
  key = Bytes.empty();
  private readonly encoded = new ByteQueue();
  /** The command that `append` is filling. */
  private readonly batch = { name: '', items: 0, wordCount: 0, words: new ByteQueue() };

  *encode(file: RdbWriter, key: Bytes, value: Value): Steps {
    this.key = key;
    for (const _step of typeOf(value).rebuild?.(value, this) ?? this.restore(value)) {
      this.moveTo(file);
      yield;
    }
    this.endBatch();
    this.moveTo(file);
  }

  *restore(value: Value): Steps {
    this.command('RESTORE', this.key, 0, yield* dumpInSteps(value, false));
  }

  command(...words: readonly Word[]): void {
    this.commandOf(words);
  }

  commandOf(words: readonly Word[]): void {
    this.endBatch();
    encodeWordCount(words.length, this.encoded);
    for (const word of words) encodeWord(word, this.encoded);
  }

  append(name: string, ...item: readonly Word[]): void {
    const { batch } = this;
    if (batch.name !== name || batch.items === ITEMS_PER_COMMAND) this.endBatch();
    batch.name = name;
    batch.items++;
    batch.wordCount += item.length;
    for (const word of item) encodeWord(word, batch.words);
  }

  private endBatch(): void {
    const { batch, encoded } = this;
    if (batch.items === 0) return;
    encodeWordCount(2 + batch.wordCount, encoded);
    encodeWord(batch.name, encoded);
    encodeWord(this.key, encoded);
    for (const chunk of batch.words.chunks) encoded.add(chunk);
    batch.words.clear();
    batch.items = batch.wordCount = 0;
  }

  private moveTo(file: RdbWriter): void {
    for (const chunk of this.encoded.chunks) file.raw(chunk);
    this.encoded.clear();
  }
}
