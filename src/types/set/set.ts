/*
 * A set takes one of Redis's three forms and changes form when Redis would, because applications can see it: small
 * sets of integers ascend, and other small sets keep the order of insertion. It never changes back.
 */

import { parseInt64Text } from '../../support/numbers/int64';
import type { HeapEnvironment as Environment } from '../heap-collection';
import { HeapCollection } from '../heap-collection';
import type { MemberTable } from '../member-table';
import { CompactForm, type Form, IntegerForm, TableForm } from './forms';

const OWN_BYTES = 48;

/** A Redis set. Members have positions from 0 up to `size`, which hold until the next change. */
export class MemberSet extends HeapCollection {
  private form: Form;

  constructor(private readonly server: Environment) {
    super('set');

    this.form = new IntegerForm(server);
  }

  static of(members: readonly string[], environment: Environment): MemberSet {
    const set = new MemberSet(environment);
    for (const member of members) set.add(member);
    return set;
  }

  get size(): number {
    return this.form.size;
  }

  get bytes(): number {
    return OWN_BYTES + this.form.bytes;
  }

  get encoding(): Form['encoding'] {
    return this.form.encoding;
  }

  get table(): MemberTable | undefined {
    return this.form instanceof TableForm ? this.form : undefined;
  }

  at(position: number): string {
    return this.form.at(position);
  }

  has(member: string): boolean {
    return this.form.positionOf(member) >= 0;
  }

  /** A copy, in order of position. */
  members(): string[] {
    const members: string[] = [];
    for (let position = 0; position < this.size; position++) members.push(this.at(position));
    return members;
  }

  /** Goes straight to the form that `count` members would need on their own. A new set judges them by the `first`. */
  expect(count: number, first: string): void {
    if (count === 1 && this.size > 0) return;
    const { config } = this.server;
    const forIntegers = this.size === 0 ? parseInt64Text(first) !== undefined : this.encoding === 'intset';
    if (this.encoding === 'hashtable' || (forIntegers && count <= config.get('set-max-intset-entries'))) return;
    const fitsCompact = count <= config.get('set-max-listpack-entries');
    if (this.size === 0) this.moveTo(fitsCompact ? CompactForm : TableForm);
    else if (forIntegers || !fitsCompact) this.moveTo(TableForm);
  }

  /** Whether the member is new. */
  add(member: string): boolean {
    const { size } = this;
    while (!this.form.tryAdd(member)) {
      const mayBeCompact = this.encoding === 'intset' && (size === 0 || parseInt64Text(member) === undefined);
      if (!(mayBeCompact && this.moveTo(CompactForm))) this.moveTo(TableForm);
    }
    return this.size > size;
  }

  /** Whether the member was there. */
  delete(member: string): boolean {
    const position = this.form.positionOf(member);
    if (position >= 0) this.form.removeAt(position);
    return position >= 0;
  }

  removeAt(position: number): void {
    this.form.removeAt(position);
  }

  /** Visits about `count` members, or all of a small set, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visit: (member: string) => void): number {
    const { form } = this;
    if (form instanceof TableForm) return form.scan(cursor, count, (position) => visit(form.at(position)));
    for (let position = 0; position < form.size; position++) visit(form.at(position));
    return 0;
  }

  clone(): MemberSet {
    const copy = new MemberSet(this.server);
    if (this.encoding !== 'intset') copy.moveTo(this.encoding === 'listpack' ? CompactForm : TableForm);
    for (let position = 0; position < this.size; position++) copy.add(this.at(position));
    return copy;
  }

  /** False, with nothing changed, if the members don't fit that form. */
  private moveTo(kind: new (environment: Environment) => Form): boolean {
    const form = new kind(this.server);
    for (let position = 0; position < this.size; position++) {
      if (!form.tryAdd(this.at(position))) return false;
    }
    this.form = form;
    return true;
  }
}
