import { type Column, type EntryId, rowOf } from '../storage/column';
import type { EntryTable } from '../storage/entry-table';
import { allocateBusyBuffer, Bytes } from '../support/bytes';
import { fail, WRONG_TYPE } from '../support/errors';
import { INT64_MAX_LENGTH, type Int64, parseInt64, printInt64 } from '../support/numbers/int64';
import type { Collection, TypeName } from '../types/collection';
import type { Deadlines } from './deadlines';
import { EDITED_IN_PLACE } from './entry-flags';

export type Value = Bytes | Collection;

export const STRING_KIND = 1;
const COLLECTION_KIND = 2;
/** The longest string that Redis calls `embstr`. */
const EMBEDDED_LIMIT = 44;
/** A collection's slots in the two columns below. */
const REFERENCE_BYTES = 16;

/** What each entry holds: a string, beside its key in the arena, or a collection, on the JavaScript heap. */
export class Values {
  /** The memory that collections take. */
  usedBytes = 0;
  private readonly collections: Column<(Collection | undefined)[]>;
  /** Each collection's share of `usedBytes`. */
  private readonly charges: Column<Float64Array>;
  private readonly view = Bytes.empty();
  private readonly nothing = Bytes.empty();
  private readonly digits = new Bytes(allocateBusyBuffer(INT64_MAX_LENGTH));

  constructor(
    private readonly entries: EntryTable,
    private readonly fieldDeadlines: Deadlines,
  ) {
    this.collections = entries.addColumn((rows) => new Array<Collection | undefined>(rows).fill(undefined));
    this.charges = entries.addColumn((rows) => new Float64Array(rows));
  }

  /** Fails with WRONGTYPE for a collection. Every call returns the same Bytes object, pointed at the new value. */
  string(id: EntryId): Bytes {
    if (this.entries.kind(id) !== STRING_KIND) fail(WRONG_TYPE);
    return this.entries.value(id, this.view);
  }

  /** Undefined for a string. */
  collection(id: EntryId): Collection | undefined {
    return this.entries.kind(id) === COLLECTION_KIND ? this.collections.page(id)[rowOf(id)] : undefined;
  }

  get(id: EntryId): Value {
    return this.collection(id) ?? this.string(id);
  }

  type(id: EntryId): TypeName {
    return this.collection(id)?.type ?? 'string';
  }

  encoding(id: EntryId): string {
    const value = this.get(id);
    if (!(value instanceof Bytes)) return value.encoding;
    if (value.length > EMBEDDED_LIMIT || this.entries.hasFlag(id, EDITED_IN_PLACE)) return 'raw';
    return parseInt64(value) === undefined ? 'embstr' : 'int';
  }

  bytesOf(id: EntryId): number {
    return this.collection(id) === undefined ? 0 : this.charges.page(id)[rowOf(id)];
  }

  set(id: EntryId, value: Value): void {
    this.release(id);
    this.entries.setFlag(id, EDITED_IN_PLACE, false);
    if (value instanceof Bytes) {
      this.entries.setValue(id, value);
      return;
    }
    this.entries.setValue(id, this.nothing);
    this.entries.setKind(id, COLLECTION_KIND);
    this.collections.page(id)[rowOf(id)] = value;
    this.recharge(id, value);
  }

  /** An integer as a string to store. Every call returns the same Bytes object. */
  decimal(value: Int64): Bytes {
    this.digits.end = printInt64(value, this.digits.buffer, 0);
    return this.digits;
  }

  /** Pads a string with zeros to `length`, and returns it for changing in place. */
  editString(id: EntryId, length: number): Bytes {
    if (this.string(id).length < length) this.entries.growValue(id, length);
    this.entries.setFlag(id, EDITED_IN_PLACE, true);
    return this.string(id);
  }

  /** Brings the accounts up to date after a collection has changed. */
  recharge(id: EntryId, collection: Collection): void {
    this.charge(id, collection.bytes + REFERENCE_BYTES);
    this.fieldDeadlines.set(id, collection.nextDeadline);
  }

  release(id: EntryId): void {
    if (this.entries.kind(id) !== COLLECTION_KIND) return;
    this.charge(id, 0);
    this.fieldDeadlines.set(id, undefined);
    this.collections.page(id)[rowOf(id)] = undefined;
    this.entries.setKind(id, STRING_KIND);
  }

  private charge(id: EntryId, bytes: number): void {
    const charges = this.charges.page(id);
    this.usedBytes += bytes - charges[rowOf(id)];
    charges[rowOf(id)] = bytes;
  }
}
