import { Heap } from '../../../support/heap';
import type { AggregatorKind } from '../aggregators';
import { Buckets, type EmptyAllowance } from './buckets';
import type { Source } from './cursors';
import type { RangeOptions } from './range-options';
import { Rows } from './rows';

export function evaluate(source: Source, range: RangeOptions, allowance: EmptyAllowance): Rows {
  if (range.aggregation !== undefined && range.from <= range.to)
    return new Buckets(source, range, range.aggregation, allowance).gather();
  const rows = new Rows(1);
  const cursor = source.filtered(range);
  while (rows.length < range.count && cursor.next()) {
    rows.open(cursor.time);
    rows.set(0, cursor.value);
  }
  return rows;
}

/** For a group, Redis fills the buckets oldest first even if it reports them newest first, and the values show it. */
export function evaluateForGroup(source: Source, range: RangeOptions, allowance: EmptyAllowance): Rows {
  if (!range.isReversed || range.aggregation === undefined) return evaluate(source, range, allowance);
  const forwards = evaluate(source, { ...range, isReversed: false, count: Number.POSITIVE_INFINITY }, allowance);
  const rows = new Rows(1);
  for (let row = forwards.length - 1; row >= 0 && rows.length < range.count; row--) {
    rows.open(forwards.time(row));
    rows.set(0, forwards.value(row));
  }
  return rows;
}

interface Place {
  readonly rows: Rows;
  readonly rank: number;
  row: number;
  time: number;
}

/** Merges the results of a group's series, and reduces the values that share a time to one. */
export function reduce(members: readonly Rows[], kind: AggregatorKind, { isReversed, count }: RangeOptions): Rows {
  const sign = isReversed ? -1 : 1;
  const places = new Heap<Place>((a, b) => (sign * (a.time - b.time) || a.rank - b.rank) < 0);
  for (const [rank, rows] of members.entries()) {
    if (rows.length > 0) places.push({ rows, rank, row: 0, time: rows.time(0) });
  }
  const reducer = kind.create();
  const ofNothing = kind.name.startsWith('count') ? 0 : Number.NaN;
  const merged = new Rows(1);
  while (places.first !== undefined && merged.length < count) {
    const { time } = places.first;
    let isFilled = false;
    reducer.begin(time, time);
    for (let place: Place | undefined = places.first; place?.time === time; place = places.first) {
      const value = place.rows.value(place.row);
      if (reducer.accepts(value)) {
        reducer.add(time, value);
        isFilled = true;
      }
      places.removeAt(0);
      if (++place.row === place.rows.length) continue;
      place.time = place.rows.time(place.row);
      places.push(place);
    }
    merged.open(time);
    merged.set(0, isFilled ? reducer.result() : ofNothing);
  }
  return merged;
}
