import type { Context } from '../../../commands/framework/family';
import type { Database } from '../../../keyspace/database';
import type { Word } from '../../../keyspace/effects';
import type { KeyEvent } from '../../../keyspace/key-events';
import type { Bytes } from '../../../support/bytes';
import { CommandError, fail, wrongArity } from '../../../support/errors';
import { parseInt64 } from '../../../support/numbers/int64';
import { compactAppended, compactInserted, compactRemoved, reachesExpiredBucket } from '../compaction';
import { type DuplicatePolicy, resolveDuplicate } from '../duplicates';
import { originOf, rulesInForce } from '../links';
import { editIfThere, editSeries } from '../lookup';
import { MAX_TIME } from '../samples';
import type { Series } from '../series';
import { createForSample } from './definition';
import { indexAfter, parsePolicy, wordAt } from './options';
import { isNow, parseTime, parseValue } from './sample-words';

const NOT_A_SERIES = 'ERR TSDB: the key is not a TSDB key';
const REFUSED_DUPLICATE =
  'ERR TSDB: Error at upsert, update is not supported when DUPLICATE_POLICY is set to BLOCK mode, or either current ' +
  'or new value is NaN and DUPLICATE_POLICY is MAX/MIN/SUM';
const EXPIRED_BUCKET =
  'ERR TSDB: When a series has compactions, deleting samples or compaction buckets beyond the series retention ' +
  'period is not possible';

export function add(context: Context): void {
  const { args, db, journal, reply } = context;
  const key = args.next();
  const timeWord = args.next();
  const value = parseValue(args.next());
  const time = parseTime(timeWord, context.now);
  const found = editIfThere(db, key, NOT_A_SERIES);
  const policy = found === undefined || args.done ? undefined : parsePolicy(args, 'ON_DUPLICATE');
  reply.integer(addSample(db, key, found ?? createForSample(context, key), time, value, policy, 'ts.add'));
  if (journal.isRecording && isNow(timeWord)) journal.record('TS.ADD', key, time, args.words.slice(3, args.count));
}

/** Each sample succeeds or fails by itself. */
export function madd({ args, db, journal, now, reply }: Context): void {
  if (args.remaining % 3 !== 0) fail(wrongArity('ts.madd'));
  const added: Word[] = [];
  reply.array(args.remaining / 3);
  while (!args.done) {
    const key = args.next();
    const timeWord = args.next();
    const valueWord = args.next();
    try {
      const value = parseValue(valueWord);
      const time = parseTime(timeWord, now);
      const series = editIfThere(db, key, NOT_A_SERIES) ?? fail(NOT_A_SERIES);
      reply.integer(addSample(db, key, series, time, value, undefined, 'ts.add'));
      if (journal.isRecording) added.push(key, time, valueWord);
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      reply.error(error.message);
    }
  }
  if (added.length > 0) journal.record('TS.MADD', added);
}

export function incrby(context: Context): void {
  increment(context, 1, 'ts.incrby');
}

export function decrby(context: Context): void {
  increment(context, -1, 'ts.decrby');
}

export function del({ args, db, reply }: Context): void {
  const key = args.next();
  const from = args.take('-') ? 0 : parseBound(args.next(), 'fromTimestamp');
  const to = args.take('+') ? MAX_TIME : Math.min(parseBound(args.next(), 'toTimestamp'), MAX_TIME);
  const series = editSeries(db, key);
  if (reachesExpiredBucket(series, rulesInForce(db, series), from)) fail(EXPIRED_BUCKET);
  const count = series.chunks.remove(from, to);
  reply.integer(count);
  db.commit(key, series, undefined, count);
  if (count > 0) compactRemoved(db, series, from, to);
  db.changed(key, 'ts.del');
}

function parseBound(word: Bytes, name: string): number {
  const time = parseInt64(word) ?? -1;
  return time < 0 ? fail(`ERR TSDB: wrong ${name}`) : Number(time);
}

function increment(context: Context, sign: 1 | -1, event: KeyEvent): void {
  const { args, db, journal, now, reply } = context;
  const key = args.next();
  const found = editIfThere(db, key);
  const amount = args.double('ERR TSDB: invalid increase/decrease value');
  const timeAt = indexAfter(args, 'TIMESTAMP');
  const timeWord = timeAt === 0 ? undefined : (wordAt(args, timeAt) ?? fail('ERR TSDB: invalid timestamp'));
  const time = timeWord === undefined ? now : parseTime(timeWord, now);
  const last = found?.last ?? { time: 0, value: 0 };
  if (time < last.time) fail('TSDB: timestamp must be equal to or higher than the maximum existing timestamp');
  if (Number.isNaN(last.value)) fail('ERR TSDB: cannot increment/decrement NaN value');
  const series = found ?? createForSample(context, key);
  reply.integer(addSample(db, key, series, time, last.value + sign * amount, 'last', event));
  if (!journal.isRecording) return;
  const words: Word[] = args.words.slice(0, args.count);
  // Before the options, since labels run to the end.
  if (timeAt === 0) words.splice(3, 0, 'TIMESTAMP', time);
  else words[timeAt] = time;
  journal.record(words);
}

/** Commits the series. Returns the sample's time, or the last one's if IGNORE drops it. */
function addSample(
  db: Database,
  key: Bytes,
  series: Series,
  time: number,
  value: number,
  override: DuplicatePolicy | undefined,
  event: KeyEvent,
): number {
  if (time < series.horizon) fail('ERR TSDB: Timestamp is older than retention');
  const policy = override ?? series.settings.duplicatePolicy ?? series.environment.config.get('ts-duplicate-policy');
  if (policy === 'last' && isIgnored(db, series, time, value)) {
    db.commit(key, series, event);
    return series.chunks.lastTime;
  }
  const isAppended = series.endsBefore(time);
  const present = isAppended ? undefined : series.chunks.valueAt(time);
  const kept = present === undefined ? value : (resolveDuplicate(policy, present, value) ?? fail(REFUSED_DUPLICATE));
  series.put(time, kept);
  if (series.rules.length === 0) {
    db.commit(key, series, event, 1);
    return time;
  }
  // Clients hear of the destinations first.
  db.commit(key, series, undefined, 0);
  if (isAppended) compactAppended(db, series, time, value);
  else compactInserted(db, series, time);
  db.changed(key, event);
  return time;
}

function isIgnored(db: Database, series: Series, time: number, value: number): boolean {
  const { chunks, settings } = series;
  return (
    chunks.count > 0 &&
    time >= chunks.lastTime &&
    time - chunks.lastTime <= settings.maxTimeDifference &&
    Math.abs(value - chunks.lastValue) <= settings.maxValueDifference &&
    originOf(db, series) === undefined
  );
}
