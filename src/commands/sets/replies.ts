import type { Reply } from '../../protocol/reply';

export function replyMembers(reply: Reply, members: readonly string[]): void {
  reply.set(members.length);
  for (const member of members) reply.bulk(member);
}
