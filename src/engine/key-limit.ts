import type { Keyspace } from '../keyspace/keyspace';
import type { Args } from '../protocol/args';
import { NO_ENTRY } from '../storage/column';
import type { Client } from './client';
import type { Command } from './command';

export const TOO_MANY_KEYS = "OOM command not allowed when the number of keys would exceed 'maxkeys'.";

/** Whether a write might create more keys than eviction could make room for. It must be refused before it starts. */
export function exceedsKeyLimit(keyspace: Keyspace, client: Client, command: Command, args: Args): boolean {
  const room = keyspace.roomForKeys;
  if (room >= args.count || client.isReplaying) return false;
  const isCopy = command.name === 'copy';
  const missing = new Set<string>();
  for (const { index, flags } of command.findKeys(args) ?? []) {
    // Of the commands that need no memory, only SMOVE can add a key.
    const creates = command.flags.denyoom
      ? flags.includes('insert') || flags.includes('update')
      : command.name === 'smove' && index === 2;
    // COPY's destination may be in another database.
    const mayBeNew = (isCopy && args.count > 4) || client.db.peek(args.words[index]) === NO_ENTRY;
    if (creates && mayBeNew) missing.add(args.words[index].toString());
  }
  return missing.size > Math.max(0, room);
}
