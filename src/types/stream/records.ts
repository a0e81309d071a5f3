/*
 * All that a stream holds is one ordered run of records: in its key's block while it is small, and then in a PageTree.
 *
 *   record:  the number of the list that it belongs to, a key (an id or a name), and a value
 *
 * Each list is in order of key. The lists run from the highest number down, which puts the nodes last, so that adding
 * an entry moves nothing. Anything else that a stream must keep in order can be another list.
 */
import { FIRST, itemBytes, type Packed } from '../../storage/packed';
import type { PageLayout, PageTree } from '../../storage/page-tree';
import { allocateBusyBuffer, Bytes, wordsOf } from '../../support/bytes';
import { bytesOfId, readId, readInt32, writeInt32 } from './fixed-width';
import type { StreamId } from './id';

export const LIST_BYTES = 5;

export const List = {
  /** By the id of each one's first entry. */
  NODES: 0,
  /** By name. */
  GROUPS: 1,
  /** The name of each consumer, by the number of its list of pending ids. */
  OWNERS: 2,
  /** These three are laid out in producers.ts. */
  IDEMPOTENCY: 3,
  PRODUCERS: 4,
  PRODUCERS_BY_AGE: 5,
  /** Groups, consumers and producers are given numbers from here on. */
  FIRST_UNRESERVED: 6,
  COUNTERS: 2 ** (8 * LIST_BYTES) - 1,
} as const;

/** Sorts before every other key. */
export const LEAST_KEY = Bytes.empty();
export const NO_VALUE = Bytes.empty();

const WIDTH = 3;
/** How far into a record its key is. */
const KEY_OFFSET = itemBytes(LIST_BYTES);
const RECORDS_PER_BATCH = 32;
/** The stretch of search keys that each list has: enough to tell milliseconds apart for this century. */
const LIST_SPAN = 2 ** 42;

/** The pages that hold the records. */
export type Shelf = Pick<
  PageTree,
  'size' | 'firstRank' | 'seek' | 'search' | 'edit' | 'editLast' | 'edited' | 'removeRange'
>;

export const LAYOUT: PageLayout = {
  width: WIDTH,
  maxRecords: 32,
  maxBytes: 4096,
  keyOf: (page) => searchKey(listAt(page, FIRST), page.read(FIRST + KEY_OFFSET, window)),
};

const window = Bytes.empty();
const positions: number[] = [];
const listBytes = new Bytes(allocateBusyBuffer(LIST_BYTES));

export interface IdRecord {
  readonly id: StreamId;
  readonly value: Bytes;
}

/** The shelf of a small stream. */
export class SinglePage implements Shelf {
  readonly firstRank = 0;

  constructor(
    private readonly page: Packed,
    private readonly owner: { growIfFull(): void },
  ) {}

  get size(): number {
    return this.page.count;
  }

  seek(): Packed {
    return this.page;
  }

  search(): Packed {
    return this.page;
  }

  edit(): Packed {
    return this.page;
  }

  editLast(): Packed {
    return this.page;
  }

  edited(): void {
    this.owner.growIfFull();
  }

  removeRange(from: number, to: number): void {
    const { page } = this;
    const start = page.skip(FIRST, from * WIDTH);
    page.remove(start, page.skip(start, (to - from) * WIDTH), to - from);
  }
}

/** A place at a record, or after the last. It and what is read through it last until any record changes. */
export class Cursor {
  /** What `records.moves` was when this page was the shelf's current one. */
  private moves: number;

  constructor(
    private readonly records: Records,
    public rank: number,
    private page: Packed,
    private at: number,
  ) {
    this.moves = ++records.moves;
  }

  get list(): number {
    return listAt(this.page, this.at);
  }

  get key(): Bytes {
    return this.page.read(this.at + KEY_OFFSET);
  }

  /** The key, in a list of ids. */
  get id(): StreamId {
    return readId(this.page.buffer, this.page.start + this.at + KEY_OFFSET + 1);
  }

  get value(): Bytes {
    return this.page.read(this.page.next(this.at + KEY_OFFSET));
  }

  isIn(list: number): boolean {
    return this.at < this.page.length && this.list === list;
  }

  isAt(list: number, key: Bytes): boolean {
    return this.at < this.page.length && compare(this.page, this.at, list, key) === 0;
  }

  advance(): void {
    this.at = this.page.skip(this.at, WIDTH);
    const { records } = this;
    if (++this.rank === records.size || this.at < this.page.length) return;
    this.page = records.shelf.seek(this.rank);
    this.moves = ++records.moves;
    this.at = FIRST;
  }

  insert(list: number, key: Bytes, value: Bytes): void {
    writeList(listBytes.buffer, 0, list);
    this.editPage().insert(this.at, listBytes, key, value);
    this.records.edited(this.page);
  }

  /**
   * Inserts records of ascending ids, from the one given for as long as `next` has more and the page has room. Returns
   * the first that it didn't take.
   */
  insertRun(list: number, first: IdRecord, next: () => IdRecord | undefined): IdRecord | undefined {
    const page = this.editPage();
    writeList(listBytes.buffer, 0, list);
    let last: StreamId;
    let record: IdRecord | undefined = first;
    do {
      last = record.id;
      page.insert(this.at, listBytes, bytesOfId(last), record.value);
      this.at = page.skip(this.at, WIDTH);
      record = page.count <= LAYOUT.maxRecords ? next() : undefined;
    } while (record?.id.isAfter(last));
    this.records.edited(page);
    return record;
  }

  replace(value: Bytes): void {
    const page = this.editPage();
    page.replace(page.next(this.at + KEY_OFFSET), value);
    this.records.edited(this.page);
  }

  remove(): void {
    const page = this.editPage();
    page.remove(this.at, page.skip(this.at, WIDTH), 1);
    this.records.edited(this.page);
  }

  /** Points `value` at the value, to change in place. */
  editValue(value: Bytes): void {
    const page = this.editPage();
    page.read(page.next(this.at + KEY_OFFSET), value);
  }

  private editPage(): Packed {
    const { records } = this;
    if (this.moves !== records.moves) records.shelf.seek(this.rank);
    this.moves = ++records.moves;
    this.page = records.shelf.edit();
    return this.page;
  }
}

export class Records {
  /** Goes up whenever the shelf's current page may change, so that a cursor knows when it must find its own again. */
  moves = 0;

  constructor(public shelf: Shelf) {}

  get size(): number {
    return this.shelf.size;
  }

  at(rank: number): Cursor {
    const { shelf } = this;
    const page = shelf.seek(rank);
    const index = rank === shelf.size - 1 ? page.count - 1 : rank - shelf.firstRank;
    return new Cursor(this, rank, page, page.skip(FIRST, index * WIDTH));
  }

  /** To add bytes at the end of the last record's value. Follow with `extended`. */
  editLastPage(): Packed {
    this.moves++;
    return this.shelf.editLast();
  }

  /** The records and their keys are as they were, so the shelf only needs to hear of a page that may be too long. */
  extended(page: Packed): void {
    if (page.length > LAYOUT.maxBytes) this.edited(page);
  }

  edited(page: Packed): void {
    this.moves++;
    this.shelf.edited(page);
  }

  /** The place where this key is, or would go. */
  seek(list: number, key: Bytes): Cursor {
    const { shelf } = this;
    const page = shelf.search(searchKey(list, key), (candidate) => compare(candidate, FIRST, list, key) <= 0);
    // A queue is read at its front.
    if (page.length > FIRST && compare(page, FIRST, list, key) >= 0)
      return new Cursor(this, shelf.firstRank, page, FIRST);
    // Stepping over a record costs far less than comparing it, so find them all and then bisect.
    const { count } = page;
    findPositions(page);
    // And it is written at its end.
    let low = count > 0 && compare(page, positions[count - 1], list, key) < 0 ? count : 0;
    for (let high = count; low < high; ) {
      const middle = (low + high) >> 1;
      if (compare(page, positions[middle], list, key) < 0) low = middle + 1;
      else high = middle;
    }
    const rank = shelf.firstRank + low;
    if (low < count) return new Cursor(this, rank, page, positions[low]);
    return rank === shelf.size
      ? new Cursor(this, rank, page, page.length)
      : new Cursor(this, rank, shelf.seek(rank), FIRST);
  }

  find(list: number, key: Bytes): Cursor | undefined {
    const cursor = this.seek(list, key);
    return cursor.isAt(list, key) ? cursor : undefined;
  }

  put(list: number, key: Bytes, value: Bytes): void {
    const cursor = this.seek(list, key);
    if (cursor.isAt(list, key)) cursor.replace(value);
    else cursor.insert(list, key, value);
  }

  /** Like `put` for each, but with one search for a page of those that go at the list's end. `source` must not read records. */
  putAll(list: number, source: Iterator<IdRecord, undefined>): void {
    const next = (): IdRecord | undefined => source.next().value;
    for (let record = next(); record !== undefined; record ??= next()) {
      const key = bytesOfId(record.id);
      const cursor = this.seek(list, key);
      if (cursor.isIn(list)) {
        this.put(list, key, record.value);
        record = undefined;
      } else {
        record = cursor.insertRun(list, record, next);
      }
    }
  }

  count(list: number): number {
    return this.startOf(list - 1) - this.startOf(list);
  }

  last(list: number): Cursor | undefined {
    const end = this.startOf(list - 1);
    return end > this.startOf(list) ? this.at(end - 1) : undefined;
  }

  clear(list: number): void {
    this.shelf.removeRange(this.startOf(list), this.startOf(list - 1));
    this.moves++;
  }

  /**
   * A list from a key on. It decodes a few records ahead and holds no window meanwhile, so the caller may pause, or
   * change the records that it has been given.
   */
  *scan<Item>(list: number, from: Bytes, decode: (cursor: Cursor) => Item): Generator<Item> {
    for (let next: Bytes | undefined = from; next !== undefined; ) {
      const cursor = this.seek(list, next);
      const batch: Item[] = [];
      for (; batch.length < RECORDS_PER_BATCH && cursor.isIn(list); cursor.advance()) batch.push(decode(cursor));
      next = cursor.isIn(list) ? cursor.key.clone() : undefined;
      yield* batch;
    }
  }

  private startOf(list: number): number {
    return this.seek(list, LEAST_KEY).rank;
  }
}

export function readList(buffer: Buffer, at: number): number {
  return buffer[at] * 2 ** 32 + (readInt32(buffer, at + 1) >>> 0);
}

export function writeList(buffer: Buffer, at: number, list: number): void {
  buffer[at] = list / 2 ** 32;
  writeInt32(buffer, at + 1, list | 0);
}

/** Fills `positions`. Most records have the shape of the one before, and checking that is quicker than measuring each. */
function findPositions(page: Packed): void {
  const { buffer, start, length } = page;
  for (let index = 0, at = FIRST; at < length; ) {
    const valueOffset = page.next(at + KEY_OFFSET) - at;
    const size = page.next(at + valueOffset) - at;
    const keyLength = buffer[start + at + KEY_OFFSET];
    const valueLength = buffer[start + at + valueOffset];
    // Only then are the lengths those single bytes.
    const isShort = size === KEY_OFFSET + 1 + keyLength + 1 + valueLength;
    do {
      positions[index++] = at;
      at += size;
    } while (
      isShort &&
      at < length &&
      buffer[start + at + KEY_OFFSET] === keyLength &&
      buffer[start + at + valueOffset] === valueLength
    );
  }
}

function listAt({ buffer, start }: Packed, at: number): number {
  return readList(buffer, start + at + 1);
}

/** Negative if the record at `at` comes before this key, and positive if after. */
function compare(page: Packed, at: number, list: number, key: Bytes): number {
  const ownList = listAt(page, at);
  if (ownList !== list) return ownList > list ? -1 : 1;
  const { buffer, start, length } = page.read(at + KEY_OFFSET, window);
  const { buffer: other, start: otherStart } = key;
  const shared = Math.min(length, key.length);
  const ownWords = wordsOf(buffer);
  const otherWords = wordsOf(other);
  let index = 0;
  if (ownWords !== undefined && otherWords !== undefined) {
    while (index + 4 <= shared && ownWords.getInt32(start + index) === otherWords.getInt32(otherStart + index))
      index += 4;
  }
  for (; index < shared; index++) {
    const difference = buffer[start + index] - other[otherStart + index];
    if (difference !== 0) return difference;
  }
  return length - key.length;
}

/** Made of the list and the key's first eight bytes, which are an id's milliseconds. */
function searchKey(list: number, { buffer, start, end }: Bytes): number {
  let prefix = 0;
  for (let at = start; at < start + 8; at++) prefix = prefix * 256 + (at < end ? buffer[at] : 0);
  return Math.min(prefix, LIST_SPAN) - list * LIST_SPAN;
}
