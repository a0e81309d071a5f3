/* Keeps the series that rules fill in step with their source. The source is open for writing, and already changed. */
import type { Database } from '../../keyspace/database';
import { Bytes } from '../../support/bytes';
import { destinationOf, editPeer } from './links';
import { neighbour, type Rule } from './rule';
import { MAX_TIME } from './samples';
import type { Series } from './series';

export function compactAppended(db: Database, source: Series, time: number, value: number): void {
  for (const rule of source.rules) {
    const closed = rule.add(time, value);
    if (closed === undefined) continue;
    const isWritten = editDestination(db, source, rule, (destination) => {
      if (closed.time >= destination.horizon) destination.put(closed.time, closed.value);
    });
    if (isWritten) db.changed(Bytes.of(rule.destination), 'ts.add:dest');
  }
}

/** After a sample was added before the last one, or in place of another. */
export function compactInserted(db: Database, source: Series, time: number): void {
  for (const rule of source.rules) refresh(db, source, rule, [time, ...timesAround(source, rule, time, time)]);
}

export function compactRemoved(db: Database, source: Series, from: number, to: number): void {
  for (const rule of source.rules) {
    const { last } = source;
    // With the last samples gone, an earlier bucket is open again, and its value is taken back.
    const isEndRemoved = last === undefined || last.time < from;
    const isReopened = isEndRemoved && last !== undefined && rule.startOf(last.time) < (rule.openBucket ?? 0);
    editDestination(db, source, rule, ({ chunks }) => {
      chunks.remove(isReopened ? rule.startOf(last.time) : rule.startOf(from), to);
    });
    if (isEndRemoved) rule.reopen(source);
    refresh(db, source, rule, [from, to, ...timesAround(source, rule, from, to)]);
  }
}

/** Whether a bucket that a removal from this time on would touch has lost samples to the retention. */
export function reachesExpiredBucket(source: Series, rules: readonly Rule[], from: number): boolean {
  return rules.some((rule) => rule.startOf(from) < source.horizon);
}

/** The samples on either side of a change, if it affects their buckets too. */
function timesAround(source: Series, rule: Rule, from: number, to: number): number[] {
  if (!rule.looksAround) return [];
  const around = [neighbour(source, 0, from - 1, true), neighbour(source, to + 1, MAX_TIME, false)];
  return around.flatMap((sample) => sample?.time ?? []);
}

/** Works out again the buckets that hold these times. */
function refresh(db: Database, source: Series, rule: Rule, times: readonly number[]): void {
  const newest = rule.startOf(source.chunks.lastTime);
  for (const start of new Set(times.map((time) => rule.startOf(time)))) {
    if (start === newest) rule.reopen(source);
    if (start >= newest) continue;
    const value = rule.recompute(source, start);
    editDestination(db, source, rule, (destination) => {
      if (value === undefined) destination.chunks.remove(start, start);
      else destination.put(start, value);
    });
  }
}

/** Drops the rule instead, and says no, if its destination is gone. */
function editDestination(db: Database, source: Series, rule: Rule, change: (destination: Series) => void): boolean {
  const isTied = destinationOf(db, source, rule) !== undefined;
  if (isTied) editPeer(db, source, rule.destination, change);
  else source.update({ rules: source.rules.filter((other) => other !== rule) });
  return isTied;
}
