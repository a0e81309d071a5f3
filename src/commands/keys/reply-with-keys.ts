import type { Entries } from '../../keyspace/entry';
import type { Context } from '../framework/family';

export function replyWithKeys(reply: Context['reply'], entries: Entries): void {
  reply.array(entries.length);
  for (const { key } of entries) reply.bulk(key);
}
