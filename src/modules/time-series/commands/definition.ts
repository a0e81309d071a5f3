import type { Context } from '../../../commands/framework/family';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { Environment } from '../../../types/environment';
import { type AggregatorKind, aggregatorNamed } from '../aggregators';
import { editSeries } from '../lookup';
import { Rule } from '../rule';
import type { Label } from '../samples';
import type { Series } from '../series';
import { TIME_SERIES } from '../type';
import { type Definition, defaultSettings, parseDefinition } from './options';

export function create({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const definition = parseDefinition(args);
  if (db.findForWrite(key) !== undefined) fail('ERR TSDB: key already exists');
  db.commit(key, createSeries(environment, definition), 'ts.create', 1);
  reply.ok();
}

export function alter({ args, db, reply }: Context): void {
  const key = args.next();
  const { settings } = parseDefinition(args);
  const series = editSeries(db, key);
  series.update({ settings: { ...series.settings, ...settings } });
  db.commit(key, series, 'ts.alter');
  reply.ok();
}

/** The series for a sample that has none to go to, with the rules of `ts-compaction-policy`. The caller commits it. */
export function createForSample({ args, db, environment }: Context, key: Bytes): Series {
  const { config } = environment;
  const series = createSeries(environment, parseDefinition(args));
  const rules: Rule[] = [];
  for (const { aggregator, bucket, retention, alignment } of config.get('ts-compaction-policy')) {
    const title = aggregator.toUpperCase();
    const name = `${key}_${title}_${bucket}${alignment === 0 ? '' : `_${alignment}`}`;
    if (db.peek(Bytes.of(name)) !== undefined) continue;
    const labels: Label[] = [...series.labels, ['aggregation', title], ['time_bucket', String(bucket)]];
    const destination = createSeries(environment, {
      settings: { retention, labels, duplicatePolicy: undefined, maxTimeDifference: 0, maxValueDifference: 0 },
      isCompressed: config.get('ts-encoding') === 'compressed',
    });
    destination.update({ source: key.toString() });
    db.commit(Bytes.of(name), destination, 'modified', 1);
    rules.push(new Rule(name, aggregatorNamed(aggregator) as AggregatorKind, bucket, alignment));
  }
  series.update({ rules });
  return series;
}

function createSeries(environment: Environment, { settings, isCompressed }: Definition): Series {
  const series = environment.create(TIME_SERIES);
  series.initialize({ ...defaultSettings(environment.config), ...settings }, isCompressed);
  series.chunks.addChunk(series.settings.chunkSize);
  return series;
}
