import type { EntryId } from '../storage/column';
import type { EntryTable } from '../storage/entry-table';
import type { Home, Packed } from '../storage/packed';
import { allocateBusyBuffer, Bytes } from '../support/bytes';
import { fail, WRONG_TYPE } from '../support/errors';
import { INT64_MAX_LENGTH, type Int64, parseInt64, printInt64 } from '../support/numbers/int64';
import type { Collection, CollectionType, Value } from '../types/collection';
import type { Environment } from '../types/environment';
import type { LargeForm } from '../types/large-forms';
import { STRING, type ValueType } from '../types/value-type';
import type { Census } from './census';
import type { Deadlines } from './deadlines';
import { EDITED_IN_PLACE } from './entry-flags';

/** An entry's kind says how to read the bytes after its key. */
export const STRING_KIND = 1;
const SMALL_KIND = 2;
const LARGE_KIND = 3;
/** The longest string that Redis calls `embstr`. */
const EMBEDDED_LIMIT = 44;

/** What each entry holds beside its key: a string, or a collection's packed sequence. */
export class Values implements Home {
  private readonly view = Bytes.empty();
  private readonly scratch = Bytes.empty();
  private readonly digits = new Bytes(allocateBusyBuffer(INT64_MAX_LENGTH));

  constructor(
    private readonly entries: EntryTable,
    private readonly fieldDeadlines: Deadlines,
    private readonly census: Census,
    private readonly environment: Environment,
  ) {}

  /** Fails with WRONGTYPE for a collection. Every call returns the same Bytes object, pointed at the new value. */
  string(id: EntryId): Bytes {
    if (this.entries.kind(id) !== STRING_KIND) fail(WRONG_TYPE);
    return this.entries.value(id, this.view);
  }

  /** Undefined for a string. */
  collection(id: EntryId): Collection | undefined {
    return this.entries.kind(id) === STRING_KIND ? undefined : this.environment.open(this.packed(id));
  }

  /** Fails with WRONGTYPE for a value of any other type. */
  collectionOf<View extends Collection>(id: EntryId, type: CollectionType<View>): View {
    const { environment } = this;
    if (this.entries.kind(id) === STRING_KIND) fail(WRONG_TYPE);
    const packed = this.packed(id);
    if (environment.typeIn(packed.tag) !== type) fail(WRONG_TYPE);
    return type.open(type, environment, packed, environment.largeForms.of(packed));
  }

  large(id: EntryId): LargeForm | undefined {
    return this.entries.kind(id) === LARGE_KIND ? this.environment.largeForms.of(this.packed(id)) : undefined;
  }

  get(id: EntryId): Value {
    return this.collection(id) ?? this.string(id);
  }

  type(id: EntryId): ValueType<Value> {
    return this.entries.kind(id) === STRING_KIND ? STRING : this.environment.typeIn(this.packed(id).tag);
  }

  encoding(id: EntryId): string {
    const value = this.get(id);
    if (!(value instanceof Bytes)) return value.encoding;
    if (value.length > EMBEDDED_LIMIT || this.entries.hasFlag(id, EDITED_IN_PLACE)) return 'raw';
    return parseInt64(value) === undefined ? 'embstr' : 'int';
  }

  /** The memory that a value takes outside its entry's block. */
  bytesOf(id: EntryId): number {
    const large = this.large(id);
    return large === undefined ? 0 : large.pages.bytes + large.ownBytes;
  }

  /** Whether a view is of this entry's value. */
  holds(id: EntryId, { packed }: Collection): boolean {
    return packed.home === this && packed.owner === id;
  }

  /** A string is copied in. A collection must be one that no key holds, and its view stays good. */
  set(id: EntryId, value: Value): void {
    this.release(id);
    this.entries.setFlag(id, EDITED_IN_PLACE, false);
    if (value instanceof Bytes) {
      this.setBytes(id, value);
      return;
    }
    const { packed } = value;
    this.setBytes(id, this.scratch.point(packed.buffer, packed.start, packed.start + packed.length));
    this.environment.drafts.handOver(packed, this, id);
    this.point(packed);
    this.changed(id, value);
  }

  /** An integer as a string to store. Every call returns the same Bytes object. */
  decimal(value: Int64): Bytes {
    this.digits.end = printInt64(value, this.digits.buffer, 0);
    return this.digits;
  }

  /** Pads a string with zeros to `length`, and returns it for changing in place. */
  editString(id: EntryId, length: number): Bytes {
    const before = this.string(id).length;
    if (before < length) {
      this.entries.growValue(id, length);
      this.census.stringResized(id, before, length);
    }
    this.entries.setFlag(id, EDITED_IN_PLACE, true);
    return this.string(id);
  }

  /** Brings the accounts up to date after a collection has changed. */
  changed(id: EntryId, collection: Collection): void {
    const { packed, large } = collection;
    this.count(id, -1);
    this.census.addCollection(id, collection);
    this.entries.setKind(id, large === undefined ? SMALL_KIND : LARGE_KIND);
    if (large !== undefined) this.environment.largeForms.recharge(packed, large);
    this.fieldDeadlines.set(id, collection.nextDeadline);
  }

  /** Counts a value in or out of the census. */
  count(id: EntryId, change: 1 | -1): void {
    if (this.entries.kind(id) === STRING_KIND) this.census.countString(id, change);
    else this.census.countCollection(id, change);
  }

  /** Frees what a collection holds outside its entry, which is left as a string. */
  release(id: EntryId): void {
    if (this.entries.kind(id) === STRING_KIND) return;
    this.environment.largeForms.release(this.packed(id));
    this.fieldDeadlines.set(id, undefined);
    this.census.countCollection(id, -1);
    this.entries.setKind(id, STRING_KIND);
    this.census.countString(id, 1);
  }

  resize(packed: Packed, length: number): void {
    this.entries.resizeValue(packed.owner, length);
    this.point(packed);
  }

  private setBytes(id: EntryId, bytes: Bytes): void {
    const before = this.entries.valueLength(id);
    this.entries.setValue(id, bytes);
    this.census.stringResized(id, before, bytes.length);
  }

  private packed(id: EntryId): Packed {
    return this.entries.openValue(id, this);
  }

  private point(packed: Packed): void {
    const { buffer, start, end } = this.entries.value(packed.owner, this.scratch);
    packed.buffer = buffer;
    packed.start = start;
    packed.length = end - start;
  }
}
