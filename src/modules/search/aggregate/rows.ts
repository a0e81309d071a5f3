import type { Row as ExpressionRow } from '../expressions/syntax';
import { isList, type Value } from '../expressions/value';
import type { DocumentId } from '../matching/matcher';

/** From dialect 3 on, a JSON path is shown as all that it matches, though only its first match is worked with. */
export class Dual {
  constructor(
    readonly value: Value,
    readonly shown: Value,
  ) {}
}

export type Cell = Value | Dual;

/** A document or a group, on its way through the steps. */
export class Row implements ExpressionRow {
  readonly cells = new Map<string, Cell>();
  terms: readonly string[] | undefined = undefined;

  constructor(
    /** It settles ties. A group has a serial number instead. */
    readonly id: DocumentId,
    /** Empty for a group. */
    readonly key: string,
  ) {}

  get(name: string): Value | undefined {
    const cell = this.cells.get(name);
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

/** The same for equal values, and only for those. */
export function identityOf(value: Value): string {
  if (typeof value === 'string') return `${value.length}:${value}`;
  if (typeof value !== 'object' || value === null) return `${value};`;
  return `[${(isList(value) ? value : [...value]).map(identityOf).join('')}]`;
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
