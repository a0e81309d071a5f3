import type { Keyspace } from '../keyspace/keyspace';
import type { Args } from '../protocol/args';
import { NO_ENTRY } from '../storage/column';
import type { Client } from './client';
import type { Command } from './command';

export const TOO_MANY_KEYS = "OOM command not allowed when the number of keys would exceed 'maxkeys'.";

/**
 * Whether a write might leave more keys than eviction could bring back under the limit. It must be refused before it
 * starts. Under a `volatile-` policy that can happen without a new key: by taking a key's deadline away.
 */
export function exceedsKeyLimit(keyspace: Keyspace, client: Client, command: Command, args: Args): boolean {
  const room = keyspace.roomForKeys;
  if (room >= args.count || client.isReplaying) return false;
  const created = new Set<string>();
  const evictable = new Set<string>();
  for (const { index, flags } of command.findKeys(args) ?? []) {
    const key = args.words[index];
    const isWritten = flags.includes('insert') || flags.includes('update');
    // COPY's destination may be in another database.
    const id = command.name === 'copy' && args.count > 4 ? NO_ENTRY : keyspace.tables[client.db.number].find(key);
    if (id !== NO_ENTRY) {
      if (isWritten && keyspace.store.ranking.isEvictableByDeadline(id)) evictable.add(key.toString());
    } else if (command.flags.denyoom ? isWritten : command.name === 'smove' && index === 2) {
      // Of the commands that need no memory, only SMOVE can add a key.
      created.add(key.toString());
    }
  }
  const needsEviction = created.size > keyspace.freeKeys;
  return needsEviction && created.size + evictable.size > Math.max(0, room);
}
