import { MemberTable } from '../../storage/member-table';
import { ABSENT, FIRST, type Packed } from '../../storage/packed';
import { type PageLayout, PageTree } from '../../storage/page-tree';
import type { Pages } from '../../storage/pages';
import type { Bytes } from '../../support/bytes';
import type { Surroundings } from '../collection';
import type { LargeForm } from '../large-forms';
import { Cut } from './cut';
import {
  encodeScore,
  moveRecord,
  removeRecord,
  type ScoreRule,
  scoreOf,
  type Visitor,
  visitRecords,
  WIDTH,
} from './records';

const LAYOUT: PageLayout = { width: WIDTH, maxRecords: 32, maxBytes: 4096, keyOf: (page) => scoreOf(page, FIRST) };
/** This object, and those of its table and tree. */
const OBJECT_BYTES = 900;

/** Holds each record twice: in a tree for its rank, and in a table for finding it by member. */
export class LargeSortedSet implements LargeForm {
  readonly lookup: { readonly table: MemberTable; readonly memberIsLast: boolean };
  readonly table: MemberTable;
  private readonly tree: PageTree;

  /** Given an `original`, it starts as a copy of that. */
  constructor(
    private readonly environment: Surroundings,
    original?: LargeSortedSet,
    readonly pages: Pages = environment.createPages(),
  ) {
    this.table = new MemberTable(this.pages, environment, WIDTH, original?.table);
    this.tree = new PageTree(this.pages, LAYOUT, original?.tree);
    this.lookup = { table: this.table, memberIsLast: true };
  }

  get size(): number {
    return this.tree.size;
  }

  get ownBytes(): number {
    return OBJECT_BYTES + this.table.bytes + this.tree.bytes;
  }

  /** The records among which the member is, if it is there. */
  bucketOf(member: Bytes): Packed {
    return this.table.read(member);
  }

  /** Returns the score that the member had. */
  set(member: Bytes, given: number, rule?: ScoreRule): number | undefined {
    const { table } = this;
    const bucket = table.edit(member);
    const at = bucket.find(member, WIDTH);
    const old = at === ABSENT ? undefined : scoreOf(bucket, at);
    const score = rule === undefined ? given : rule.scoreFor(old, given);
    if (score === undefined || score === old) {
      table.edited(bucket);
    } else if (old === undefined) {
      bucket.insert(bucket.length, member, encodeScore(score));
      table.edited(bucket);
      this.addToTree(member, score);
    } else {
      bucket.replace(bucket.next(at), encodeScore(score));
      table.edited(bucket);
      this.moveInTree(member, old, score);
    }
    return old;
  }

  delete(member: Bytes): boolean {
    const score = this.removeFromTable(member);
    if (score === undefined) return false;
    const page = this.editPageAt(new Cut(score, member, 'after'));
    removeRecord(page, page.find(member, WIDTH));
    this.tree.edited(page);
    return true;
  }

  removeRange(from: number, to: number): void {
    this.visit(from, to, false, (member) => this.removeFromTable(member));
    this.tree.removeRange(from, to);
  }

  rankOf(cut: Cut): number {
    const page = this.pageAt(cut);
    return this.tree.firstRank + cut.indexIn(page);
  }

  visit(from: number, to: number, reversed: boolean, visitor: Visitor): void {
    for (let low = from, high = to; low < high; ) {
      const page = this.tree.seek(reversed ? high - 1 : low);
      const first = this.tree.firstRank;
      const end = first + page.count;
      visitRecords(page, Math.max(low, first) - first, Math.min(high, end) - first, reversed, visitor);
      if (reversed) high = first;
      else low = end;
    }
  }

  scan(cursor: number, count: number, visitor: Visitor): number {
    return this.table.scan(cursor, count, (bucket) => visitRecords(bucket, 0, bucket.count, false, visitor));
  }

  clone(pages: Pages): LargeSortedSet {
    return new LargeSortedSet(this.environment, this, pages);
  }

  release(): void {
    this.table.release();
    this.tree.release();
  }

  /** Makes the page that the cut falls in the tree's current one. */
  private pageAt(cut: Cut): Packed {
    return this.tree.search(cut.score, (page) => cut.follows(page, FIRST));
  }

  private editPageAt(cut: Cut): Packed {
    this.pageAt(cut);
    return this.tree.edit();
  }

  private removeFromTable(member: Bytes): number | undefined {
    const bucket = this.table.edit(member);
    const at = bucket.find(member, WIDTH);
    const score = at === ABSENT ? undefined : scoreOf(bucket, at);
    if (at !== ABSENT) removeRecord(bucket, at);
    this.table.edited(bucket);
    return score;
  }

  private addToTree(member: Bytes, score: number): void {
    const cut = new Cut(score, member, 'after');
    const page = this.editPageAt(cut);
    page.insert(cut.positionIn(page), member, encodeScore(score));
    this.tree.edited(page);
  }

  private moveInTree(member: Bytes, old: number, score: number): void {
    const page = this.editPageAt(new Cut(old, member, 'after'));
    const at = page.find(member, WIDTH);
    const staysInPage = this.tree.surrounds(score);
    if (staysInPage) moveRecord(page, at, new Cut(score, member, 'after').positionIn(page), member, score);
    else removeRecord(page, at);
    this.tree.edited(page);
    if (!staysInPage) this.addToTree(member, score);
  }
}
