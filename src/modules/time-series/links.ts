/*
 * A rule ties two keys together, and each end names the other. The tie holds only while both do. So nothing has to be
 * done when a key is deleted, expires, is evicted, moved or overwritten: the name left at the other end is passed over
 * by readers, and dropped by the next write that would follow it. Only RENAME has to tell the other end.
 */
import { Bytes } from '../../support/bytes';
import type { Collection, CollectionType, Keys } from '../../types/collection';
import type { Rule } from './rule';
import type { Sample } from './samples';
import type { Series } from './series';

/** The series that a rule of `source` fills, if they are still tied. */
export function destinationOf(keys: Keys, source: Series, rule: Rule): Series | undefined {
  const destination = peer(keys, source, rule.destination);
  return destination?.source === source.name ? destination : undefined;
}

export function rulesInForce(keys: Keys, series: Series): Rule[] {
  return series.rules.filter((rule) => destinationOf(keys, series, rule) !== undefined);
}

/** The series that fills this one, and its rule for that. */
export function originOf(keys: Keys, series: Series): { source: Series; rule: Rule } | undefined {
  const source = series.source === undefined ? undefined : peer(keys, series, series.source);
  const rule = source?.rules.find(({ destination }) => destination === series.name);
  return source && rule && { source, rule };
}

/** For LATEST: the bucket that a rule has yet to add to this series. */
export function openBucketOf(keys: Keys, series: Series): Sample | undefined {
  return originOf(keys, series)?.rule.latest;
}

/** Changes the series that a name of `series` leads to, which must be there. */
export function editPeer(keys: Keys, series: Series, name: string, change: (peer: Series) => void): void {
  const key = Bytes.of(name);
  const opened = keys.edit(key, series.type as CollectionType<Series>) as Series;
  change(opened);
  keys.commit(key, opened, 'modified', 1);
}

/** `series` is under its new key, and still has its old name. */
export function followRename(keys: Keys, series: Series, key: Bytes): void {
  const name = key.toString();
  const origin = originOf(keys, series);
  const rules = rulesInForce(keys, series);
  series.update({ name, source: origin?.source.name, rules });
  keys.commit(key, series, undefined, 0);
  for (const { destination } of rules) editPeer(keys, series, destination, (peer) => peer.update({ source: name }));
  if (origin === undefined) return;
  editPeer(keys, series, origin.source.name, (source) => {
    // A rule for whatever had this name before would otherwise come back to life.
    const kept = source.rules.filter(({ destination }) => destination !== name);
    origin.rule.destination = name;
    source.update({ rules: kept });
  });
}

function peer(keys: Keys, { type, large }: Collection, name: string): Series | undefined {
  const entry = keys.peek(Bytes.of(name));
  const found = entry?.type === type ? (entry.value as Series) : undefined;
  // A series that is renamed over its partner finds itself there.
  return found?.large === large ? undefined : found;
}
