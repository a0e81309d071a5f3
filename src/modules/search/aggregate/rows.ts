import type { Row as ExpressionRow } from '../expressions/syntax';
import type { Value } from '../expressions/value';
import type { DocumentId } from '../matching/matcher';

/** An array that starts empty would grow to 17 at its first write. */
const USUAL_SLOTS = 4;

/** From dialect 3 on, a JSON path is shown as all that it matches, though only its first match is worked with. */
export class Dual {
  constructor(
    readonly value: Value,
    readonly shown: Value,
  ) {}
}

export type Cell = Value | Dual;

/** Where rows keep each property. They share it, since a Map for each row costs more than most steps do. */
export interface Slots {
  slotOf(name: string): number;
}

/** A document or a group, on its way through the steps. */
export class Row implements ExpressionRow {
  /** By slot, with holes for the properties that it lacks. */
  readonly cells = new Array<Cell>(USUAL_SLOTS);
  terms: readonly string[] | undefined = undefined;

  constructor(
    /** It settles ties. A group has a serial number instead. */
    readonly id: DocumentId,
    /** Empty for a group. */
    readonly key: string,
    private readonly slots: Slots,
  ) {}

  cell(name: string): Cell | undefined {
    return this.cells[this.slots.slotOf(name)];
  }

  set(name: string, cell: Cell): void {
    this.cells[this.slots.slotOf(name)] = cell;
  }

  get(name: string): Value | undefined {
    const cell = this.cell(name);
    return cell instanceof Dual ? cell.value : cell;
  }

  matchedTerms(): readonly string[] {
    return this.terms ?? [];
  }
}

/** Gives the next row, or undefined at the end. Each step pulls from the one before, so a cursor can stop anywhere. */
export type Rows = () => Row | undefined;

export function valueIn(cell: Cell): Value {
  return cell instanceof Dual ? cell.value : cell;
}

export function shownOf(cell: Cell): Value {
  return cell instanceof Dual ? cell.shown : cell;
}

export function listOf(cells: readonly Cell[]): Cell {
  const values = cells.map(valueIn);
  return cells.some((cell) => cell instanceof Dual) ? new Dual(values, cells.map(shownOf)) : values;
}

/** For a step that needs every row before it can give one. It does its work when the first is asked for. */
export function gathered(gather: () => Iterable<Row>): Rows {
  let rows: Iterator<Row> | undefined;
  return () => {
    rows ??= gather()[Symbol.iterator]();
    return rows.next().value;
  };
}

export function* each(rows: Rows): Generator<Row> {
  for (let row = rows(); row !== undefined; row = rows()) yield row;
}
