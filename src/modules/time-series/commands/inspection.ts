import type { Context } from '../../../commands/framework/family';
import type { Database } from '../../../keyspace/database';
import type { Reply } from '../../../protocol/reply';
import { fail, wrongArity } from '../../../support/errors';
import type { Int64 } from '../../../support/numbers/int64';
import type { Chunk } from '../chunks/chunk';
import { openBucketOf, originOf, rulesInForce } from '../links';
import { readSeries } from '../lookup';
import { writeLabels, writeSample } from '../replies';
import type { Rule } from '../rule';
import { MAX_TIME } from '../samples';
import type { Series } from '../series';
import { indexAfter } from './options';

/** A whole number, a status, a null, or whatever a function writes. */
type Field = Int64 | string | undefined | (() => void);

export function get({ args, db, reply }: Context): void {
  if (args.remaining > 2) fail(wrongArity('ts.get'));
  const series = readSeries(db, args.next());
  const wantsLatest = args.take('LATEST');
  args.end('ERR TSDB: wrong 3rd argument');
  const sample = (wantsLatest ? openBucketOf(db, series) : undefined) ?? series.last;
  if (sample === undefined) reply.array(0);
  else writeSample(reply, sample);
}

export function info({ args, db, reply }: Context): void {
  if (args.remaining > 2) fail(wrongArity('ts.info'));
  const series = readSeries(db, args.next());
  const isDebug = indexAfter(args, 'DEBUG') > 0;
  replyWithFields(reply, { ...describe(db, reply, series), ...(isDebug && describeChunks(reply, series)) });
}

function describe(db: Database, reply: Reply, series: Series): Record<string, Field> {
  const { chunks, settings } = series;
  const first = series.cursor(0, MAX_TIME);
  return {
    totalSamples: chunks.count - chunks.countBefore(series.horizon),
    memoryUsage: series.bytes,
    firstTimestamp: first.next() ? first.time : 0,
    lastTimestamp: chunks.lastTime,
    retentionTime: settings.retention,
    chunkCount: chunks.length,
    chunkSize: settings.chunkSize,
    chunkType: chunks.isCompressed ? 'compressed' : 'uncompressed',
    duplicatePolicy: settings.duplicatePolicy,
    labels: () => writeLabels(reply, series.labels),
    sourceKey: () => reply.bulk(originOf(db, series)?.source.name),
    rules: () => replyWithRules(reply, rulesInForce(db, series)),
    ignoreMaxTimeDiff: settings.maxTimeDifference,
    ignoreMaxValDiff: () => reply.double(settings.maxValueDifference),
  };
}

function describeChunks(reply: Reply, { name, chunks }: Series): Record<string, Field> {
  return {
    keySelfName: () => reply.bulk(name),
    Chunks() {
      reply.array(chunks.length);
      for (let index = 0; index < chunks.length; index++) replyWithChunk(reply, chunks.at(index));
    },
  };
}

function replyWithChunk(reply: Reply, { firstTime, lastTime, count, size }: Chunk): void {
  replyWithFields(reply, {
    startTimestamp: count === 0 ? -1 : firstTime,
    endTimestamp: count === 0 ? -1 : lastTime,
    samples: count,
    size,
    bytesPerSample: () => reply.double(count === 0 ? 0 : Math.fround(size / count)),
  });
}

function replyWithRules(reply: Reply, rules: readonly Rule[]): void {
  const isMap = reply.protocol === 3;
  if (isMap) reply.map(rules.length);
  else reply.array(rules.length);
  for (const { destination, duration, kind, alignment } of rules) {
    if (!isMap) reply.array(4);
    reply.bulk(destination);
    if (isMap) reply.array(3);
    reply.integer(duration);
    reply.status(kind.name.toUpperCase());
    reply.integer(alignment);
  }
}

function replyWithFields(reply: Reply, fields: Record<string, Field>): void {
  const entries = Object.entries(fields);
  reply.map(entries.length);
  for (const [name, field] of entries) {
    reply.fixedStatus(name);
    if (typeof field === 'function') field();
    else if (typeof field === 'string') reply.fixedStatus(field);
    else if (field === undefined) reply.null();
    else reply.integer(field);
  }
}
