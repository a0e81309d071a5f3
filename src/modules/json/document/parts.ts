/*
 * The strings, arrays and objects that have been split out of a large document's text. Each element or member is
 * canonical text in turn, and may refer to other parts. Text that is given to a part must not be a window on it.
 */
import type { BlockId } from '../../../storage/blocks';
import { type Hasher, MemberTable } from '../../../storage/member-table';
import { ABSENT, FIRST, itemBytes, type Packed } from '../../../storage/packed';
import { type PageLayout, PageTree } from '../../../storage/page-tree';
import type { Pages } from '../../../storage/pages';
import { Bytes } from '../../../support/bytes';
import { unquotedLength } from '../text/scalars';

export type Part = LongString | LargeArray | LargeObject;

const ELEMENTS: PageLayout = { width: 1, maxRecords: 128, maxBytes: 8192 };
const MEMBERS: PageLayout = { width: 2, maxRecords: 64, maxBytes: 8192 };
/** Roughly what each kind takes on the heap when it is empty. */
const STRING_BYTES = 64;
const CONTAINER_BYTES = 400;

export class LongString {
  readonly kind = 'string';
  readonly ownBytes = STRING_BYTES;

  private constructor(
    private readonly pages: Pages,
    private page: BlockId,
    /** In bytes, once unescaped. */
    public size: number,
  ) {}

  static of(text: Bytes, pages: Pages): LongString {
    const page = pages.create();
    page.splice(FIRST, 0, text.length);
    text.copyTo(page.buffer, page.start + FIRST);
    return new LongString(pages, page.owner, unquotedLength(text));
  }

  get text(): Bytes {
    const { buffer, start, length } = this.pages.read(this.page);
    return new Bytes(buffer, start + FIRST, start + length);
  }

  append(text: Bytes): void {
    const page = this.pages.edit(this.page);
    const lastQuote = page.length - 1;
    this.page = page.owner;
    page.splice(lastQuote, 1, text.length - 1);
    text.slice(1, text.length).copyTo(page.buffer, page.start + lastQuote);
    this.size += unquotedLength(text);
  }

  clone(pages: Pages): LongString {
    if (!pages.isBorrowed) pages.share(this.page);
    return new LongString(pages, this.page, this.size);
  }

  release(): void {
    this.pages.release(this.page);
  }
}

/** Records by position: an element each, or a name and a value. */
abstract class Container {
  protected readonly tree: PageTree;

  constructor(
    protected readonly pages: Pages,
    private readonly layout: PageLayout,
    original?: Container,
  ) {
    this.tree = new PageTree(pages, layout, original?.tree);
  }

  get size(): number {
    return this.tree.size;
  }

  get ownBytes(): number {
    return CONTAINER_BYTES + this.tree.bytes;
  }

  valueAt(index: number): Bytes {
    const page = this.tree.seek(index);
    return page.read(this.positionOfValue(index, page));
  }

  setValueAt(index: number, text: Bytes): void {
    const at = this.positionOfValue(index, this.tree.seek(index));
    const page = this.tree.edit();
    page.replace(at, text);
    this.tree.edited(page);
  }

  /** The page that holds a record. */
  pageOf(index: number): Packed {
    return this.tree.seek(index);
  }

  /** The items of the records from `first` up to, but not including, `end`. */
  *items(first = 0, end = this.size): Generator<Bytes> {
    const { width } = this.layout;
    for (let item = first * width; item < end * width; ) {
      const page = this.tree.seek(item / width);
      let at = page.skip(FIRST, item - this.tree.firstRank * width);
      for (; at < page.length && item < end * width; at = page.next(at), item++) yield page.read(at);
    }
  }

  /** Fills an empty one, a page at a time. */
  fill(items: Iterable<Bytes>): this {
    const { width, maxRecords, maxBytes } = this.layout;
    let batch: Bytes[] = [];
    let bytes = 0;
    for (const item of items) {
      if (batch.length % width === 0 && (batch.length === maxRecords * width || bytes * 2 > maxBytes)) {
        this.addPage(batch, bytes);
        batch = [];
        bytes = 0;
      }
      batch.push(item);
      bytes += itemBytes(item.length);
    }
    this.addPage(batch, bytes);
    return this;
  }

  release(): void {
    this.tree.release();
  }

  protected insertRecord(index: number, first: Bytes, second?: Bytes): void {
    const at = this.positionOf(index, this.tree.seek(index));
    const page = this.tree.edit();
    page.insert(at, first, second);
    this.tree.edited(page);
  }

  private addPage(items: readonly Bytes[], bytes: number): void {
    const { tree } = this;
    const isFirst = tree.size === 0;
    tree.seek(tree.size);
    const page = isFirst ? tree.edit() : this.pages.create();
    page.splice(FIRST, 0, bytes);
    items.reduce((at, item) => page.write(at, item), FIRST);
    page.count = items.length / this.layout.width;
    if (isFirst) tree.edited(page);
    else tree.addPage(page, 'after');
  }

  private positionOf(index: number, page: Packed): number {
    return page.skip(FIRST, (index - this.tree.firstRank) * this.layout.width);
  }

  private positionOfValue(index: number, page: Packed): number {
    return page.skip(this.positionOf(index, page), this.layout.width - 1);
  }
}

export class LargeArray extends Container {
  readonly kind = 'array';

  constructor(pages: Pages, original?: LargeArray) {
    super(pages, ELEMENTS, original);
  }

  insert(index: number, text: Bytes): void {
    this.insertRecord(index, text);
  }

  removeRange(first: number, end: number): void {
    this.tree.removeRange(first, end);
  }

  clone(pages: Pages): LargeArray {
    return new LargeArray(pages, this);
  }
}

const indexBytes = new Bytes(Buffer.alloc(4));

/** Names are in quotes. The last member takes the place of one that is removed, so no other's position ever changes. */
export class LargeObject extends Container {
  readonly kind = 'object';
  /** Each name, with its position. */
  private readonly table: MemberTable;

  constructor(
    pages: Pages,
    private readonly hasher: Hasher,
    original?: LargeObject,
  ) {
    super(pages, MEMBERS, original);
    this.table = new MemberTable(pages, hasher, MEMBERS.width, original?.table);
  }

  override get ownBytes(): number {
    return super.ownBytes + CONTAINER_BYTES + this.table.bytes;
  }

  indexOf(name: Bytes): number | undefined {
    const bucket = this.table.read(name);
    const at = bucket.find(name, MEMBERS.width);
    if (at === ABSENT) return undefined;
    const { buffer, start } = bucket.read(bucket.next(at));
    return buffer.readInt32LE(start);
  }

  override fill(items: Iterable<Bytes>): this {
    super.fill(items);
    let count = 0;
    for (const item of this.items()) if (count++ % MEMBERS.width === 0) this.enter(item, this.table.size);
    return this;
  }

  /** The name must be new. */
  add(name: Bytes, text: Bytes): void {
    this.enter(name, this.size);
    this.insertRecord(this.size, name, text);
  }

  removeAt(index: number): void {
    const last = this.size - 1;
    const [name] = this.items(index);
    this.forget(name);
    const [lastName, lastText] = Array.from(this.items(last), (item) => item.clone());
    this.tree.removeRange(last, last + 1);
    if (index === last) return;
    this.tree.removeRange(index, index + 1);
    this.insertRecord(index, lastName, lastText);
    this.forget(lastName);
    this.enter(lastName, index);
  }

  clone(pages: Pages): LargeObject {
    return new LargeObject(pages, this.hasher, this);
  }

  override release(): void {
    super.release();
    this.table.release();
  }

  private enter(name: Bytes, index: number): void {
    indexBytes.buffer.writeInt32LE(index);
    const bucket = this.table.edit(name);
    bucket.insert(bucket.length, name, indexBytes);
    this.table.edited(bucket);
  }

  private forget(name: Bytes): void {
    const bucket = this.table.edit(name);
    const at = bucket.find(name, MEMBERS.width);
    bucket.remove(at, bucket.skip(at, MEMBERS.width), 1);
    this.table.edited(bucket);
  }
}
