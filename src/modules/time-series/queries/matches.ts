import type { Context } from '../../../commands/framework/family';
import { SLOT_COUNT } from '../../../engine/cluster/key-slot';
import type { Database } from '../../../keyspace/database';
import type { Keyspace } from '../../../keyspace/keyspace';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { Series } from '../series';
import { findSeries, type Matcher } from './label-index';
import { refuse } from './words';

export interface Match {
  readonly db: Database;
  readonly key: string;
  readonly series: Series;
}

/** The series that pass every matcher, in the byte order of their keys. In a cluster they come from every shard. */
export function findMatches(context: Context, matchers: readonly Matcher[]): Match[] {
  const matches: Match[] = [];
  for (const keyspace of [context.engine.keyspace, ...otherShards(context)]) {
    const db = keyspace.databases[context.db.number];
    for (const key of findSeries(keyspace, db, matchers)) {
      // Another node expires its own keys, and its clock stands where its last command left it.
      const entry = db === context.db ? db.peek(Bytes.of(key)) : db.peekEvenOverdue(Bytes.of(key));
      if (entry === undefined || (db !== context.db && (entry.deadline ?? context.now) < context.now)) continue;
      matches.push({ db, key, series: entry.value as Series });
    }
  }
  return matches.sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** `findMatches` for a command that shows samples. It needs the right to read them all, and counts as a use of each. */
export function readMatches(context: Context, matchers: readonly Matcher[]): Match[] {
  const { client, engine } = context;
  const matches = findMatches(context, matchers);
  if (!matches.every(({ key }) => engine.access.readsKey(client, key)))
    fail("NOPERM TSDB: current user doesn't have read permission to one or more keys that match the specified filter");
  for (const { db, key } of matches) if (db === context.db) db.findForRead(Bytes.of(key));
  return matches;
}

function otherShards({ engine: { cluster } }: Context): Keyspace[] {
  const { topology, myself } = cluster;
  if (topology === undefined) return [];
  return topology.nodes.flatMap((node) => {
    if (node.primary !== undefined || node.shardId === myself?.shardId) return [];
    if (node.keyspace !== undefined) return [node.keyspace];
    for (let slot = 0; slot < SLOT_COUNT; slot++) {
      if (topology.ownerOf(slot) === node) refuse('a shard of the cluster is down, so the answer would be incomplete');
    }
    return [];
  });
}
