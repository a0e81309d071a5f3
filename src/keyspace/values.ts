import type { EntryId } from '../storage/column';
import type { EntryTable } from '../storage/entry-table';
import { type Home, Packed } from '../storage/packed';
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
import { LARGE_KIND, SMALL_KIND, SPILLED, STRING_KIND } from './entry-kinds';
import type { Spill } from './spill.lazy';

const SPILLED_STRING_KIND = STRING_KIND + SPILLED;
/** The longest string that Redis calls `embstr`. */
const EMBEDDED_LIMIT = 44;

/** The home of a collection that was read from disk and left there. */
const READ_ONLY: Home = {
  resize() {
    throw new Error('a collection was changed without being opened for writing');
  },
};

/**
 * What each entry holds beside its key: a string, or a collection's packed sequence. Either may be on disk. Reading it
 * then brings it back, or gives a copy if the command has filled memory, so writers have methods of their own.
 */
export class Values implements Home {
  /** Made when `maxdisk` is first set. */
  spill: Spill | undefined = undefined;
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
    if (this.entries.kind(id) === STRING_KIND) return this.entries.value(id, this.view);
    if (!this.isString(id)) fail(WRONG_TYPE);
    return this.fetch(id);
  }

  /** `string`, to change in place. */
  stringToEdit(id: EntryId): Bytes {
    if (this.entries.kind(id) === SPILLED_STRING_KIND) this.disk.bringBack(id);
    return this.string(id);
  }

  /** Undefined for a string. */
  collection(id: EntryId): Collection | undefined {
    if (this.isString(id)) return undefined;
    if (!this.isSpilled(id)) return this.environment.open(this.packed(id));
    const bytes = this.fetch(id);
    return this.isSpilled(id) ? this.openCopy(bytes) : this.environment.open(this.packed(id));
  }

  /** Fails with WRONGTYPE for a value of any other type. */
  collectionOf<View extends Collection>(id: EntryId, type: CollectionType<View>): View {
    const { environment } = this;
    const kind = this.entries.kind(id);
    if (kind === STRING_KIND || kind === SPILLED_STRING_KIND) fail(WRONG_TYPE);
    const packed = this.packed(id);
    if (environment.typeIn(packed.tag) !== type) fail(WRONG_TYPE);
    if (kind > SPILLED) return this.collection(id) as View;
    return type.open(type, environment, packed, environment.largeForms.of(packed));
  }

  /** `collectionOf`, to change in place. */
  collectionToEdit<View extends Collection>(id: EntryId, type: CollectionType<View>): View {
    if (this.isSpilled(id) && this.type(id) === type) this.disk.bringBack(id);
    return this.collectionOf(id, type);
  }

  large(id: EntryId): LargeForm | undefined {
    return this.entries.kind(id) === LARGE_KIND ? this.environment.largeForms.of(this.packed(id)) : undefined;
  }

  get(id: EntryId): Value {
    return this.collection(id) ?? this.string(id);
  }

  /** Like `get`, but a value on disk stays there, and its bytes last only until another is read from disk. */
  peek(id: EntryId, window = this.view): Value {
    if (!this.isSpilled(id)) return this.collection(id) ?? this.entries.value(id, window);
    const bytes = this.disk.peek(id);
    return this.isString(id) ? bytes : this.openCopy(bytes);
  }

  type(id: EntryId): ValueType<Value> {
    return this.isString(id) ? STRING : this.environment.typeIn(this.packed(id).tag);
  }

  encoding(id: EntryId): string {
    const value = this.peek(id);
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
    const before = this.stringToEdit(id).length;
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
    else if (this.isString(id)) this.census.countString(id, change, this.disk.lengthOf(id));
    else this.census.countCollection(id, change);
  }

  /** Frees what a value holds outside its entry, which is left as a string. */
  release(id: EntryId): void {
    if (this.entries.kind(id) === STRING_KIND) return;
    this.count(id, -1);
    if (this.isSpilled(id)) this.disk.drop(id);
    else this.environment.largeForms.release(this.packed(id));
    this.fieldDeadlines.set(id, undefined);
    this.entries.setKind(id, STRING_KIND);
    this.census.countString(id, 1);
  }

  resize(packed: Packed, length: number): void {
    this.entries.resizeValue(packed.owner, length);
    this.point(packed);
  }

  /** For an entry that is spilled. */
  private get disk(): Spill {
    return this.spill as Spill;
  }

  private isSpilled(id: EntryId): boolean {
    return this.entries.kind(id) > SPILLED;
  }

  private isString(id: EntryId): boolean {
    const kind = this.entries.kind(id);
    return kind === STRING_KIND || kind === SPILLED_STRING_KIND;
  }

  /** The bytes of a value on disk, for a command to read. */
  private fetch(id: EntryId): Bytes {
    if (!this.disk.hasRoomForReads) return this.disk.copy(id);
    this.disk.bringBack(id);
    return this.entries.value(id, this.isString(id) ? this.view : this.scratch);
  }

  private openCopy({ buffer, start, length }: Bytes): Collection {
    return this.environment.open(new Packed(READ_ONLY, 0, buffer, start, length));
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
