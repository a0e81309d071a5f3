/*
 * The names and attributes of a set's elements, in two trees of pages. The index knows an element only by its id.
 *
 * One tree has each name with its id, in order of bytes: it finds a name, and serves VRANGE and VRANDMEMBER by rank. The
 * other has each name with its attributes, at the rank that is its id. The index uses an id again once it is free, so
 * until then its record is left blank.
 */
import { ABSENT, FIRST, type Packed } from '../../storage/packed';
import { type PageLayout, PageTree } from '../../storage/page-tree';
import type { Pages } from '../../storage/pages';
import type { VectorId } from '../../storage/vectors/vector-index';
import { Bytes } from '../../support/bytes';
import { compareMember } from '../../types/sorted-set/records';

const WIDTH = 2;
const ID_BYTES = 4;
/** As many of a name's first bytes as a number holds exactly. */
const KEY_BYTES = 6;
const BY_NAME: PageLayout = { width: WIDTH, maxRecords: 32, maxBytes: 4096, keyOf: (page) => keyOf(page.read(FIRST)) };
const BY_ID: PageLayout = { width: WIDTH, maxRecords: 32, maxBytes: 4096 };
const BLANK = Bytes.empty();

/** What it returns lasts until it changes, and mustn't be given back to it to store. */
export class Elements {
  withAttributes: number;
  private readonly byName: PageTree;
  private readonly byId: PageTree;

  /** Given an `original`, it starts as a copy of that. */
  constructor(pages: Pages, original?: Elements) {
    this.byName = new PageTree(pages, BY_NAME, original?.byName);
    this.byId = new PageTree(pages, BY_ID, original?.byId);
    this.withAttributes = original?.withAttributes ?? 0;
  }

  get size(): number {
    return this.byName.size;
  }

  /** The memory that it takes besides its pages. */
  get ownBytes(): number {
    return this.byName.bytes + this.byId.bytes;
  }

  idOf(name: Bytes): VectorId | undefined {
    const page = this.pageFor(name);
    const at = page.find(name, WIDTH);
    return at === ABSENT ? undefined : idIn(page, at);
  }

  nameOf(id: VectorId): Bytes {
    const page = this.byId.seek(id);
    return page.read(this.recordOf(id, page));
  }

  attributesOf(id: VectorId): Bytes | undefined {
    const page = this.byId.seek(id);
    const attributes = page.read(page.next(this.recordOf(id, page)));
    return attributes.length > 0 ? attributes : undefined;
  }

  /** How many names come before this one, or with `after`, don't come after it. */
  rankOf(name: Bytes, side: 'before' | 'after'): number {
    const page = this.pageFor(name);
    let rank = this.byName.firstRank;
    for (let at = FIRST; at < page.length; at = page.skip(at, WIDTH), rank++) {
      if (compare(page, at, name) >= (side === 'before' ? 0 : 1)) break;
    }
    return rank;
  }

  /** Visits the ranks from `from` up to, but not including, `to`. */
  visit(from: number, to: number, visitor: (name: Bytes, id: VectorId) => void): void {
    for (let rank = from; rank < to; ) {
      const page = this.byName.seek(rank);
      let at = page.skip(FIRST, (rank - this.byName.firstRank) * WIDTH);
      for (; at < page.length && rank < to; at = page.skip(at, WIDTH), rank++) visitor(page.read(at), idIn(page, at));
    }
  }

  /** The name must be new, and the id either free or the next after all that have been used. */
  add(id: VectorId, name: Bytes): void {
    const { byName, byId } = this;
    const idBytes = new Bytes(Buffer.allocUnsafe(ID_BYTES));
    idBytes.buffer.writeInt32LE(id);
    this.pageFor(name);
    const names = byName.edit();
    names.insert(positionOf(name, names), name, idBytes);
    byName.edited(names);
    if (id < byId.size) {
      this.replace(id, 'name', name);
    } else {
      const last = byId.editLast();
      last.insert(last.length, name, BLANK);
      byId.edited(last);
    }
  }

  remove(id: VectorId): void {
    const rank = this.rankOf(this.nameOf(id), 'before');
    this.byName.removeRange(rank, rank + 1);
    this.setAttributes(id, BLANK);
    this.replace(id, 'name', BLANK);
  }

  /** Empty attributes are none. */
  setAttributes(id: VectorId, attributes: Bytes): void {
    this.withAttributes += Number(attributes.length > 0) - Number(this.attributesOf(id) !== undefined);
    this.replace(id, 'attributes', attributes);
  }

  release(): void {
    this.byName.release();
    this.byId.release();
  }

  /** Makes the page where the name is, or would be, the current one. */
  private pageFor(name: Bytes): Packed {
    return this.byName.search(keyOf(name), (page) => compare(page, FIRST, name) <= 0);
  }

  /** The position of an id's record in the current page. */
  private recordOf(id: VectorId, page: Packed): number {
    return page.skip(FIRST, (id - this.byId.firstRank) * WIDTH);
  }

  private replace(id: VectorId, item: 'name' | 'attributes', bytes: Bytes): void {
    this.byId.seek(id);
    const page = this.byId.edit();
    const at = this.recordOf(id, page);
    page.replace(item === 'name' ? at : page.next(at), bytes);
    this.byId.edited(page);
  }
}

function keyOf({ buffer, start, length }: Bytes): number {
  let key = 0;
  for (let at = 0; at < KEY_BYTES; at++) key = key * 256 + (at < length ? buffer[start + at] : 0);
  return key;
}

function compare(page: Packed, at: number, name: Bytes): number {
  return compareMember(page, at, page.next(at), name);
}

/** The position of the first record that doesn't come before the name. */
function positionOf(name: Bytes, page: Packed): number {
  let at = FIRST;
  while (at < page.length && compare(page, at, name) < 0) at = page.skip(at, WIDTH);
  return at;
}

function idIn(page: Packed, at: number): VectorId {
  return page.buffer.readInt32LE(page.start + page.skip(at, WIDTH) - ID_BYTES);
}
