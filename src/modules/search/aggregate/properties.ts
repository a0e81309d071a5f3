import type { Field, Schema } from '../schema/schema';
import type { Cell, Row, Slots } from './rows';

/** The names that rows may have, up to the next GROUPBY. Replies list them in the order that they were first named. */
export class Properties implements Slots {
  readonly names: string[] = [];
  /** The fields that rows start with, from the index's own copies. */
  readonly sortables: Field[] = [];
  /** After `LOAD *`, rows have every field of a hash. */
  hasAllFields = false;
  private readonly slots = new Map<string, number>();
  private unloaded: string[] = [];

  constructor(
    /** Groups have none. */
    readonly schema?: Schema,
    /** Whether a path shows all that it matches, of which the index has a copy of only the first. */
    private readonly isMultiValued = false,
  ) {}

  /** A name that is new gets the next slot. */
  slotOf(name: string): number {
    const slot = this.slots.get(name);
    if (slot !== undefined) return slot;
    this.slots.set(name, this.names.length);
    return this.names.push(name) - 1;
  }

  /** False if it was there already. */
  add(name: string): boolean {
    const count = this.names.length;
    return this.slotOf(name) === count;
  }

  /** For an expression. False if rows won't have it without a LOAD. */
  read(name: string): boolean {
    if (this.slots.has(name)) return true;
    const field = this.fieldNamed(name);
    if (field === undefined || !(field.isSortable || this.hasAllFields)) return false;
    if (field.isSortable && !this.isMultiValued) this.sortables.push(field);
    else if (field.isSortable || field.path !== name) this.unloaded.push(name);
    return this.add(name);
  }

  /** For SORTBY and GROUPBY, which load any field of the schema by themselves. */
  fetch(name: string): boolean {
    if (this.read(name)) return true;
    if (this.fieldNamed(name) === undefined) return false;
    this.unloaded.push(name);
    return this.add(name);
  }

  /** For LOAD. False if rows have a value by this name that is not to be replaced. */
  load(name: string): boolean {
    return this.add(name) || this.sortables.some((field) => field.name === name);
  }

  /** The fields that must be loaded ahead of the step that has just asked for them. */
  takeUnloaded(): string[] {
    const names = this.unloaded;
    this.unloaded = [];
    return names;
  }

  cellsOf({ cells }: Row): [name: string, cell: Cell][] {
    // After `LOAD *` over unlike hashes, a row may be nearly all holes, which this doesn't visit.
    return Object.keys(cells).map((slot) => [this.names[Number(slot)], cells[Number(slot)]]);
  }

  private fieldNamed(name: string): Field | undefined {
    return this.schema?.fields.find((field) => field.name === name);
  }
}
