import { MemberTable } from '../../storage/member-table';
import { ABSENT } from '../../storage/packed';
import type { Pages } from '../../storage/pages';
import type { Bytes } from '../../support/bytes';
import type { Surroundings } from '../collection';
import type { LargeForm } from '../large-forms';

/** A set's record is its member alone. */
export const WIDTH = 1;
/** Roughly what this object, its table and its pages take on the heap. */
const OBJECT_BYTES = 400;

export class LargeSet implements LargeForm {
  readonly table: MemberTable;
  readonly memberIsLast = false;

  constructor(
    private readonly environment: Surroundings,
    original?: LargeSet,
    readonly pages: Pages = environment.createPages(),
  ) {
    this.table = new MemberTable(this.pages, environment, WIDTH, original?.table);
  }

  get ownBytes(): number {
    return OBJECT_BYTES + this.table.bytes;
  }

  get lookup(): this {
    return this;
  }

  add(member: Bytes): boolean {
    const { table } = this;
    if (table.read(member).find(member, WIDTH) !== ABSENT) return false;
    const bucket = table.edit(member);
    bucket.insert(bucket.length, member);
    table.edited(bucket);
    return true;
  }

  delete(member: Bytes): boolean {
    const { table } = this;
    const at = table.read(member).find(member, WIDTH);
    if (at === ABSENT) return false;
    const bucket = table.edit(member);
    bucket.remove(at, bucket.next(at), 1);
    table.edited(bucket);
    return true;
  }

  clone(pages: Pages): LargeSet {
    return new LargeSet(this.environment, this, pages);
  }

  release(): void {
    this.table.release();
  }
}
