import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import { fail, wrongArity } from '../../../support/errors';
import { aggregatorNamed } from '../aggregators';
import { originOf, rulesInForce } from '../links';
import { editSeries } from '../lookup';
import { Rule } from '../rule';
import { MAX_TIME } from '../samples';
import { indexAfter, integerAt, malformed } from './options';

const ALIGNMENT_INDEX = 6;

export function createrule({ args, db, reply }: Context): void {
  const [sourceKey, destinationKey] = args.rest(2);
  const rule = parseRule(args, destinationKey.toString());
  if (sourceKey.equals(destinationKey)) fail('ERR TSDB: the source key and destination key should be different');
  const source = editSeries(db, sourceKey);
  if (originOf(db, source) !== undefined) fail('ERR TSDB: the source key already has a source rule');
  const destination = editSeries(db, destinationKey);
  if (rulesInForce(db, destination).length > 0) fail('ERR TSDB: the destination key already has a dst rule');
  if (originOf(db, destination) !== undefined) fail('ERR TSDB: the destination key already has a src rule');
  source.update({ source: undefined, rules: [...rulesInForce(db, source), rule] });
  destination.update({ source: source.name, rules: [] });
  db.commit(destinationKey, destination, undefined, 0);
  db.commit(sourceKey, editSeries(db, sourceKey), 'ts.createrule:src');
  db.changed(destinationKey, 'ts.createrule:dest');
  reply.ok();
}

export function deleterule({ args, db, reply }: Context): void {
  const [sourceKey, destinationKey] = args.rest(2);
  const name = destinationKey.toString();
  const source = editSeries(db, sourceKey);
  const rules = rulesInForce(db, source);
  if (!rules.some((rule) => rule.destination === name)) fail('ERR TSDB: compaction rule does not exist');
  source.update({ rules: rules.filter((rule) => rule.destination !== name) });
  db.commit(sourceKey, source, 'ts.deleterule:src');
  const destination = editSeries(db, destinationKey);
  destination.update({ source: undefined });
  db.commit(destinationKey, destination, 'ts.deleterule:dest');
  reply.ok();
}

function parseRule(args: Args, destination: string): Rule {
  const at = indexAfter(args, 'AGGREGATION');
  if (at === 0 || args.count < ALIGNMENT_INDEX || args.count > ALIGNMENT_INDEX + 1) fail(wrongArity('ts.createrule'));
  const duration = integerAt(args, at + 1, 'AGGREGATION');
  const names = args.words[at].toString().split(',');
  const [kind] = names.map((name) => aggregatorNamed(name) ?? fail('ERR TSDB: Unknown aggregation type'));
  if (duration <= 0) fail('ERR TSDB: bucketDuration must be greater than zero');
  const alignment = args.count > ALIGNMENT_INDEX ? integerAt(args, ALIGNMENT_INDEX, 'alignTimestamp') : 0;
  if (alignment < 0) malformed('alignTimestamp');
  if (names.length > 1) fail('ERR TSDB: CREATERULE requires exactly one aggregation type');
  if (duration > MAX_TIME || alignment > MAX_TIME) {
    fail(`ERR TSDB: bucketDuration and alignTimestamp must be at most ${MAX_TIME}`);
  }
  return new Rule(destination, kind, Number(duration), Number(alignment));
}
