import { SLOT_BYTES, stringBytes } from '../footprint';
import type { HeapEnvironment as Environment } from '../heap-collection';
import { MemberTable, removeDense } from '../member-table';

/** The large form of a hash. */
export class FieldTable {
  readonly fields: MemberTable;
  /** By the field's position. */
  readonly values: string[] = [];
  private valueBytes = 0;

  constructor(private readonly environment: Environment) {
    this.fields = new MemberTable(environment, this.values);
  }

  get size(): number {
    return this.values.length;
  }

  get bytes(): number {
    return this.fields.bytes + this.valueBytes + this.size * SLOT_BYTES * 1.25;
  }

  get(field: string): string | undefined {
    const position = this.fields.positionOf(field);
    return position < 0 ? undefined : this.values[position];
  }

  set(field: string, value: string): void {
    const position = this.fields.add(field);
    this.valueBytes += stringBytes(value) - (position < this.size ? stringBytes(this.values[position]) : 0);
    this.values[position] = value;
  }

  delete(field: string): boolean {
    const position = this.fields.positionOf(field);
    if (position < 0) return false;
    this.valueBytes -= stringBytes(this.values[position]);
    this.fields.removeAt(position);
    removeDense(this.values, position);
    return true;
  }

  forEach(visit: (field: string, value: string) => void): void {
    for (let position = 0; position < this.size; position++)
      visit(this.fields.members[position], this.values[position]);
  }

  clone(): FieldTable {
    const copy = new FieldTable(this.environment);
    this.forEach((field, value) => {
      copy.set(field, value);
    });
    return copy;
  }
}
