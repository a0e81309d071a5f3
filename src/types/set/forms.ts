import { type Int64, parseInt64Text } from '../../support/numbers/int64';
import { SLOT_BYTES, stringBytes } from '../footprint';
import type { HeapEnvironment as Environment } from '../heap-collection';
import { MemberTable } from '../member-table';

/** One way of holding a set's members, at positions from 0 up to `size`. A change may move any of them. */
export interface Form {
  readonly encoding: 'intset' | 'listpack' | 'hashtable';
  readonly size: number;
  readonly bytes: number;
  at(position: number): string;
  /** -1 if absent. */
  positionOf(member: string): number;
  /** Does nothing if the member is there already. False if the form would have to be outgrown. */
  tryAdd(member: string): boolean;
  removeAt(position: number): void;
}

/** A form and its array, which V8 makes with room for 17 items. */
const SMALL_FORM_BYTES = 224;
const BIGINT_BYTES = 24;

/** Integers only, ascending. */
export class IntegerForm implements Form {
  readonly encoding = 'intset';
  bytes = SMALL_FORM_BYTES;
  private readonly values: Int64[] = [];

  constructor(private readonly environment: Environment) {}

  get size(): number {
    return this.values.length;
  }

  at(position: number): string {
    return String(this.values[position]);
  }

  positionOf(member: string): number {
    const value = parseInt64Text(member);
    if (value === undefined) return -1;
    const position = this.countBelow(value);
    return position < this.size && this.values[position] === value ? position : -1;
  }

  tryAdd(member: string): boolean {
    const value = parseInt64Text(member);
    if (value === undefined) return false;
    const position = this.countBelow(value);
    if (position < this.size && this.values[position] === value) return true;
    if (this.size >= this.environment.config.get('set-max-intset-entries')) return false;
    if (position === this.size) this.values.push(value);
    else this.values.splice(position, 0, value);
    this.bytes += integerBytes(value);
    return true;
  }

  removeAt(position: number): void {
    this.bytes -= integerBytes(this.values[position]);
    this.values.splice(position, 1);
  }

  private countBelow(value: Int64): number {
    let low = 0;
    let high = this.size;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.values[middle] < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** A few short strings, in the order they were added. */
export class CompactForm implements Form {
  readonly encoding = 'listpack';
  bytes = SMALL_FORM_BYTES;
  private readonly members: string[] = [];

  constructor(private readonly environment: Environment) {}

  get size(): number {
    return this.members.length;
  }

  at(position: number): string {
    return this.members[position];
  }

  positionOf(member: string): number {
    return this.members.indexOf(member);
  }

  tryAdd(member: string): boolean {
    if (this.members.includes(member)) return true;
    const { config } = this.environment;
    if (this.size >= config.get('set-max-listpack-entries')) return false;
    if (member.length > config.get('set-max-listpack-value')) return false;
    this.members.push(member);
    this.bytes += SLOT_BYTES + stringBytes(member);
    return true;
  }

  removeAt(position: number): void {
    this.bytes -= SLOT_BYTES + stringBytes(this.members[position]);
    this.members.splice(position, 1);
  }
}

/** Anything, in no useful order. */
export class TableForm extends MemberTable implements Form {
  readonly encoding = 'hashtable';

  at(position: number): string {
    return this.members[position];
  }

  tryAdd(member: string): boolean {
    this.add(member);
    return true;
  }
}

function integerBytes(value: Int64): number {
  return typeof value === 'bigint' ? SLOT_BYTES + BIGINT_BYTES : SLOT_BYTES;
}
