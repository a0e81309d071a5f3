/*
 * A set has one of Redis's three encodings and changes it when Redis would, because applications can see it. It never
 * changes back.
 *
 *   intset     ascending integers, in the key's sequence
 *   listpack   members in order of insertion, in the key's sequence
 *   hashtable  no promised order: the key's sequence while that is quick to search, and then a LargeSet
 */
import { ABSENT, FIRST, MAX_RECORDS, Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { INT64_MAX_LENGTH, parseInt64, printedLength, printInt64 } from '../../support/numbers/int64';
import { Collection } from '../collection';
import { sampleIndexes, sampleRecords } from '../sampling';
import { countIntegers, findInteger, insertInteger, integerAt, removeInteger } from './integers';
import { LargeSet, WIDTH } from './large-set';

/** The member is only lent, and the set must not change during the visit. */
export type MemberVisitor = (member: Bytes) => void;

const ENCODINGS = ['intset', 'listpack', 'hashtable'] as const;
const INTSET = 0;
const LISTPACK = 1;
const HASHTABLE = 2;
/** The flags below are the integers'. */
const ENCODING_SHIFT = 2;

/** A set that promises no order stays in its key's sequence up to these. */
const MAX_UNORDERED_MEMBERS = 128;
const MAX_UNORDERED_BYTES = 16 << 10;
/** One that does stays for as long as the settings say, up to this. */
const MAX_ORDERED_BYTES = 1 << 28;

export class MemberSet extends Collection<LargeSet> {
  get size(): number {
    if (this.large !== undefined) return this.large.table.size;
    return this.form === INTSET ? countIntegers(this.packed) : this.packed.count;
  }

  get encoding(): (typeof ENCODINGS)[number] {
    return ENCODINGS[this.form];
  }

  has(member: Bytes): boolean {
    if (this.form === INTSET) return this.indexOfInteger(member) >= 0;
    return (this.large?.table.read(member) ?? this.packed).find(member, WIDTH) !== ABSENT;
  }

  forEach(visit: MemberVisitor): void {
    this.some((member) => {
      visit(member);
      return false;
    });
  }

  /** Visits members until one passes the test, and says whether any did. */
  some(test: (member: Bytes) => boolean): boolean {
    const { large, packed } = this;
    if (large === undefined) return this.form === INTSET ? someInteger(packed, test) : someItem(packed, test);
    for (const bucket of large.table.buckets()) if (someItem(bucket, test)) return true;
    return false;
  }

  /** Visits about `count` members, or all of a small set, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visit: MemberVisitor): number {
    if (this.large === undefined) {
      this.forEach(visit);
      return 0;
    }
    const member = Bytes.empty();
    return this.large.table.scan(cursor, count, (bucket) => {
      for (let at = FIRST; at < bucket.length; at = bucket.next(at)) visit(bucket.read(at, member));
    });
  }

  /** Visits up to `count` different members, chosen by chance. A negative count is exact, and allows repeats. */
  sample(count: number, visit: MemberVisitor): void {
    const { packed } = this;
    const { random } = this.environment;
    if (this.form === INTSET) {
      const digits = roomForDigits();
      sampleIndexes(this.size, count, random, (index) => visit(printAt(packed, index, digits)));
    } else {
      const member = Bytes.empty();
      sampleRecords(this.large?.table ?? packed, WIDTH, count, random, (page, at) => visit(page.read(at, member)));
    }
  }

  /** Goes straight to the encoding that `count` members would need on their own. A new set judges them by the `first`. */
  expect(count: number, first: Bytes): void {
    const { form, size } = this;
    if (form === HASHTABLE || (count === 1 && size > 0)) return;
    const { config } = this.environment;
    const forIntegers = size === 0 ? parseInt64(first) !== undefined : form === INTSET;
    if (forIntegers && count <= config.get('set-max-intset-entries')) return;
    const fitsListpack = count <= config.get('set-max-listpack-entries');
    if (size === 0) this.convert(fitsListpack ? LISTPACK : HASHTABLE);
    else if (forIntegers || !fitsListpack) this.convert(HASHTABLE);
  }

  /** Whether the member is new. */
  add(member: Bytes): boolean {
    if (this.large !== undefined) return this.large.add(member);
    if (this.form === INTSET) return this.addToIntegers(member);
    if (this.packed.find(member, WIDTH) !== ABSENT) return false;
    if (this.form === LISTPACK && !this.listpackHasRoomFor(member.length)) this.convert(HASHTABLE);
    this.append(member);
    return true;
  }

  /** Whether the member was there. */
  delete(member: Bytes): boolean {
    const { large, packed } = this;
    if (large !== undefined) return large.delete(member);
    if (this.form === INTSET) {
      const index = this.indexOfInteger(member);
      if (index >= 0) removeInteger(packed, index);
      return index >= 0;
    }
    const at = packed.find(member, WIDTH);
    if (at !== ABSENT) packed.remove(at, packed.next(at), 1);
    return at !== ABSENT;
  }

  private get form(): number {
    return this.packed.flags >> ENCODING_SHIFT;
  }

  /** Negative if absent. */
  private indexOfInteger(member: Bytes): number {
    const value = parseInt64(member);
    return value === undefined ? ABSENT : findInteger(this.packed, value);
  }

  private addToIntegers(member: Bytes): boolean {
    const { packed, size } = this;
    const value = parseInt64(member);
    if (value !== undefined) {
      const index = findInteger(packed, value);
      if (index >= 0) return false;
      if (size < this.environment.config.get('set-max-intset-entries') && packed.length < MAX_ORDERED_BYTES) {
        insertInteger(packed, ~index, value);
        return true;
      }
    }
    const mayBeListpack = size === 0 || value === undefined;
    const longest = Math.max(member.length, this.longestInteger());
    this.convert(mayBeListpack && this.listpackHasRoomFor(longest) ? LISTPACK : HASHTABLE);
    this.append(member);
    return true;
  }

  private longestInteger(): number {
    const { packed, size } = this;
    return size === 0 ? 0 : Math.max(printedLength(integerAt(packed, 0)), printedLength(integerAt(packed, size - 1)));
  }

  private listpackHasRoomFor(length: number): boolean {
    const { config } = this.environment;
    const { size } = this;
    if (size >= config.get('set-max-listpack-entries') || length > config.get('set-max-listpack-value')) return false;
    return size < MAX_RECORDS && this.packed.length + length <= MAX_ORDERED_BYTES;
  }

  /** Adds a member that is known to be new, to a set that isn't an intset. */
  private append(member: Bytes): void {
    const { packed } = this;
    if (this.large === undefined && this.form === HASHTABLE && packed.count > 0) {
      if (packed.count >= MAX_UNORDERED_MEMBERS || packed.length + member.length > MAX_UNORDERED_BYTES) this.enlarge();
    }
    if (this.large === undefined) packed.insert(packed.length, member);
    else this.large.add(member);
  }

  private enlarge(): void {
    const large = new LargeSet(this.environment);
    this.forEach((member) => void large.add(member));
    this.setLarge(large);
  }

  private convert(form: typeof LISTPACK | typeof HASHTABLE): void {
    const { packed } = this;
    const integers = this.form === INTSET && packed.length > FIRST ? copyOf(packed) : undefined;
    packed.flags = form << ENCODING_SHIFT;
    if (integers === undefined) return;
    packed.splice(FIRST, packed.length - FIRST, 0);
    const digits = roomForDigits();
    for (let index = 0; index < countIntegers(integers); index++) this.append(printAt(integers, index, digits));
  }
}

function someItem(sequence: Packed, test: (member: Bytes) => boolean): boolean {
  const member = Bytes.empty();
  for (let at = FIRST; at < sequence.length; at = sequence.next(at)) if (test(sequence.read(at, member))) return true;
  return false;
}

function someInteger(integers: Packed, test: (member: Bytes) => boolean): boolean {
  const digits = roomForDigits();
  const count = countIntegers(integers);
  for (let index = 0; index < count; index++) if (test(printAt(integers, index, digits))) return true;
  return false;
}

/** Each walk has its own, since a visitor may start another. */
function roomForDigits(): Bytes {
  return new Bytes(Buffer.allocUnsafe(INT64_MAX_LENGTH));
}

function printAt(integers: Packed, index: number, digits: Bytes): Bytes {
  return digits.point(digits.buffer, 0, printInt64(integerAt(integers, index), digits.buffer, 0));
}

/** Only to be read. */
function copyOf({ home, buffer, start, length }: Packed): Packed {
  return new Packed(home, 0, Buffer.from(buffer.subarray(start, start + length)), 0, length);
}
