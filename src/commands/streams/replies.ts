import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { excerpt } from '../../support/errors';
import type { StreamId } from '../../types/stream/id';
import type { StreamEntry } from '../../types/stream/node';

/** A pending id has no words once its entry is deleted. */
export type ShownEntry = StreamEntry | { readonly id: StreamId; readonly words?: undefined };

export function replyWithEntries(reply: Reply, entries: readonly ShownEntry[]): void {
  reply.array(entries.length);
  for (const { id, words } of entries) {
    reply.array(2);
    reply.dashedPair(id.ms, id.seq);
    if (words === undefined) reply.nullArray();
    else reply.bulks(words);
  }
}

export function noKeyOrGroup(key: Bytes, group: string): string {
  return `NOGROUP No such key '${excerpt(key)}' or consumer group '${excerpt(group)}'`;
}

export function noGroup(key: Bytes, group: string): string {
  return `NOGROUP No such consumer group '${excerpt(group)}' for key name '${excerpt(key)}'`;
}
