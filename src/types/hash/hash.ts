import type { HeapEnvironment as Environment } from '../heap-collection';
import { HeapCollection } from '../heap-collection';
import type { MemberTable } from '../member-table';
import { FieldDeadlines } from './field-deadlines';
import { FieldTable } from './field-table';
import { PackedFields } from './packed-fields';

const OWN_BYTES = 64;
/** Redis gives up its small form at one long value. We keep ours for as long as it is the quicker. */
const WORTH_PACKING = { fields: 32, bytes: 2048 };
/** Whatever the settings say: every change copies the whole string. */
const MAX_PACKED_BYTES = 1 << 20;

type FieldVisitor = (field: string, value: string) => void;

/** A Redis hash. It doesn't watch the clock: the keyspace removes overdue fields before a command can see them. */
export class Hash extends HeapCollection {
  private form: PackedFields | FieldTable = new PackedFields();
  private deadlines: FieldDeadlines | undefined = undefined;
  /** Whether Redis would still hold it as a listpack, which keeps the order of insertion. */
  private isSmall = true;

  constructor(private readonly server: Environment) {
    super('hash');
  }

  get size(): number {
    return this.form.size;
  }

  get bytes(): number {
    return OWN_BYTES + this.form.bytes + (this.deadlines?.bytes ?? 0);
  }

  get encoding(): string {
    if (!this.isSmall) return 'hashtable';
    return this.deadlines === undefined ? 'listpack' : 'listpackex';
  }

  override get nextDeadline(): number | undefined {
    return this.deadlines?.earliest?.time;
  }

  get table(): MemberTable | undefined {
    return this.form instanceof FieldTable ? this.form.fields : undefined;
  }

  get(field: string): string | undefined {
    return this.form.get(field);
  }

  /** Leaves the field's deadline as it is. */
  set(field: string, value: string): void {
    if (this.form instanceof PackedFields) this.makeRoom(this.form, field, value);
    this.form.set(field, value);
    if (this.isSmall) this.expect(this.size);
  }

  /** Stops being small if `count` fields would be too many on their own. */
  expect(count: number): void {
    this.isSmall &&= count <= this.server.config.get('hash-max-listpack-entries');
  }

  delete(field: string): boolean {
    this.persist(field);
    return this.form.delete(field);
  }

  deadlineOf(field: string): number | undefined {
    return this.deadlines?.get(field);
  }

  expireAt(field: string, time: number): void {
    this.deadlines ??= new FieldDeadlines(this.server);
    this.deadlines.set(field, time);
  }

  /** Whether the field had a deadline. */
  persist(field: string): boolean {
    return this.deadlines?.delete(field) ?? false;
  }

  /** Removes and returns up to `limit` of the fields whose deadlines are before `now`. */
  override removeOverdue(now: number, limit: number): string[] {
    const removed: string[] = [];
    while (removed.length < limit) {
      const timer = this.deadlines?.earliest;
      if (timer === undefined || timer.time >= now) break;
      this.delete(timer.field);
      removed.push(timer.field);
    }
    return removed;
  }

  forEach(visit: FieldVisitor): void {
    this.form.forEach(visit);
  }

  /** For choosing at random. The arrays hold until the next change. */
  columns(): { readonly fields: readonly string[]; readonly values: readonly string[] } {
    const { form } = this;
    if (form instanceof FieldTable) return { fields: form.fields.members, values: form.values };
    const fields: string[] = [];
    const values: string[] = [];
    form.forEach((field, value) => {
      fields.push(field);
      values.push(value);
    });
    return { fields, values };
  }

  /** Visits about `count` fields, or all of a small hash, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visit: FieldVisitor): number {
    const { form } = this;
    if (form instanceof FieldTable)
      return form.fields.scan(cursor, count, (at) => visit(form.fields.members[at], form.values[at]));
    form.forEach(visit);
    return 0;
  }

  clone(): Hash {
    const copy = new Hash(this.server);
    copy.isSmall = this.isSmall;
    copy.form = this.form.clone();
    copy.deadlines = this.deadlines?.clone();
    return copy;
  }

  private makeRoom(packed: PackedFields, field: string, value: string): void {
    this.isSmall &&= Math.max(field.length, value.length) <= this.server.config.get('hash-max-listpack-value');
    const length = packed.length + field.length + value.length;
    if (this.isSmall ? length <= MAX_PACKED_BYTES : length <= WORTH_PACKING.bytes && packed.size < WORTH_PACKING.fields)
      return;
    const table = new FieldTable(this.server);
    packed.forEach((eachField, eachValue) => {
      table.set(detached(eachField), detached(eachValue));
    });
    this.form = table;
    this.isSmall = false;
  }
}

/** A copy that, unlike a slice, doesn't keep the whole packed string alive. */
function detached(text: string): string {
  return Buffer.from(text, 'latin1').toString('latin1');
}
