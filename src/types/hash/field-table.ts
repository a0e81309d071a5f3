import { MemberTable } from '../../storage/member-table';
import type { Pages } from '../../storage/pages';
import type { Bytes } from '../../support/bytes';
import type { Surroundings } from '../collection';
import type { LargeForm } from '../large-forms';
import { DeadlineIndex } from './deadline-index';
import { NEVER, TIMED_WIDTH } from './records';

/** This object and those that it holds, without their arrays' contents. */
const OBJECT_BYTES = 480;

/** The large form of a hash. Every record has room for a deadline, so that the first one rewrites nothing else. */
export class FieldTable implements LargeForm {
  readonly table: MemberTable;
  readonly lookup: LargeForm['lookup'];
  /** Made when a field is first given a deadline. */
  deadlines: DeadlineIndex | undefined;

  /** Given an `original`, it starts as a copy of that. */
  constructor(
    private readonly environment: Surroundings,
    original?: FieldTable,
    readonly pages: Pages = environment.createPages(),
  ) {
    this.table = new MemberTable(this.pages, environment, TIMED_WIDTH, original?.table);
    this.lookup = { table: this.table, memberIsLast: false };
    this.deadlines = original?.deadlines && new DeadlineIndex(this.pages, original.deadlines);
  }

  get ownBytes(): number {
    return OBJECT_BYTES + this.table.bytes + (this.deadlines?.tree.bytes ?? 0);
  }

  /** Follows a change to the deadline in a field's record. Either may be NEVER. */
  reschedule(field: Bytes, from: number, to: number): void {
    if (from !== NEVER) this.deadlines?.remove(field, from);
    if (to === NEVER) return;
    this.deadlines ??= new DeadlineIndex(this.pages);
    this.deadlines.add(field, to);
  }

  clone(pages: Pages): FieldTable {
    return new FieldTable(this.environment, this, pages);
  }

  release(): void {
    this.table.release();
    this.deadlines?.tree.release();
  }
}
