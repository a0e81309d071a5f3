import type { Field, Schema } from '../schema/schema';
import type { Cell, Row } from './rows';

/** The names that rows may have, up to the next GROUPBY. Replies list them in the order that they were first named. */
export class Properties {
  /** The fields that rows start with, from the index's own copies. */
  readonly sortables: Field[] = [];
  /** After `LOAD *`, rows have every field of a hash. */
  hasAllFields = false;
  private readonly ranks = new Map<string, number>();
  private unloaded: string[] = [];

  constructor(
    /** Groups have none. */
    readonly schema?: Schema,
    /** Whether a path shows all that it matches, of which the index has a copy of only the first. */
    private readonly isMultiValued = false,
  ) {}

  names(): string[] {
    return [...this.ranks.keys()];
  }

  /** False if it was there already. */
  add(name: string): boolean {
    if (this.ranks.has(name)) return false;
    this.ranks.set(name, this.ranks.size);
    return true;
  }

  /** For an expression. False if rows won't have it without a LOAD. */
  read(name: string): boolean {
    if (this.ranks.has(name)) return true;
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

  cellsOf(row: Row): [name: string, cell: Cell][] {
    const { ranks } = this;
    return [...row.cells].sort(([a], [b]) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
  }

  private fieldNamed(name: string): Field | undefined {
    return this.schema?.fields.find((field) => field.name === name);
  }
}
