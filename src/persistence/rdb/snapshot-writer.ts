import type { Keyspace } from '../../keyspace/keyspace';
import type { Store } from '../../keyspace/store';
import { LIFETIMES_NOTE, MAGIC, Opcode, VERSION_DIGITS } from '../../rdb/format';
import type { RdbWriter } from '../../rdb/writer';
import type { EntryId } from '../../storage/column';
import { Bytes } from '../../support/bytes';
import { typeOf } from '../../types/collection';
import type { SnapshotOutput } from '../snapshot-output';
import { writeValue } from './values';
import { MAX_BYTES_AT_ONCE, WriteQueue } from './write-queue';

/** A database as it was when the snapshot began. */
interface Section {
  readonly number: number;
  readonly keys: number;
  readonly deadlines: number;
  sizeWritten: boolean;
}

/**
 * Writes an RDB file entry by entry. Entries may come in any order and at any pace: a file can select a database
 * as often as it likes, and each keeps the number it had at the start.
 */
export class SnapshotWriter implements SnapshotOutput {
  readonly queue: WriteQueue;
  private readonly store: Store;
  /** By entry tag. */
  private readonly sections: Section[] = [];
  private selected: Section | undefined = undefined;

  constructor(writer: RdbWriter, { store, tables }: Keyspace, libraries: readonly string[]) {
    this.queue = new WriteQueue(writer);
    this.store = store;
    for (const { number, index } of tables) {
      const deadlines = store.deadlines.count(index.tag);
      this.sections[index.tag] = { number, keys: index.size, deadlines, sizeWritten: false };
    }
    writer.raw(Bytes.of(MAGIC + String(store.census.rdbVersion).padStart(VERSION_DIGITS, '0')));
    this.aux('redis-bits', 64);
    this.aux('ctime', Math.floor(store.clock.now / 1000));
    this.aux('used-mem', store.usedMemory);
    for (const code of libraries) {
      writer.byte(Opcode.FUNCTION);
      writer.text(code);
    }
  }

  private get writer(): RdbWriter {
    return this.queue.writer;
  }

  add(id: EntryId): void {
    const { writer, store } = this;
    const section = this.sections[store.entries.tag(id)];
    if (section !== this.selected) this.select(section);
    const note = store.lifetimes.noteOf(id);
    if (note !== undefined) this.aux(LIFETIMES_NOTE, note);
    const deadline = store.deadlines.get(id);
    if (deadline !== undefined) {
      writer.byte(Opcode.EXPIRY_MS);
      writer.int64(deadline);
    }
    if (store.ranking.evicts) this.addEvictionHint(id);
    const value = store.values.peek(id);
    writer.byte(typeOf(value).rdb.layoutOf(value));
    writer.string(store.keyOf(id));
    if (value instanceof Bytes || store.values.bytesOf(id) <= MAX_BYTES_AT_ONCE) {
      writeValue(writer, value);
    } else {
      const frozen = store.environment.freeze(value);
      this.queue.add(frozen, (file) => frozen.type.rdb.write(file, frozen));
    }
  }

  finish(): void {
    this.writer.byte(Opcode.END);
    this.writer.finish();
  }

  private addEvictionHint(id: EntryId): void {
    const { writer } = this;
    const { ranking, entries, clock } = this.store;
    writer.byte(ranking.countsFrequency ? Opcode.FREQUENCY : Opcode.IDLE);
    if (ranking.countsFrequency) writer.byte(ranking.frequencies.current(id));
    else writer.length(Math.max(0, Math.floor((clock.now - entries.accessedAt(id)) / 1000)));
  }

  private aux(name: string, value: number | string): void {
    this.writer.byte(Opcode.AUX);
    this.writer.text(name);
    this.writer.text(String(value));
  }

  private select(section: Section): void {
    const { writer } = this;
    this.selected = section;
    writer.byte(Opcode.SELECT_DB);
    writer.length(section.number);
    if (section.sizeWritten) return;
    section.sizeWritten = true;
    writer.byte(Opcode.RESIZE_DB);
    writer.length(section.keys);
    writer.length(section.deadlines);
  }
}
