import type { Reply } from '../../protocol/reply';
import type { MemberSet } from '../../types/set/set';

export type Members = Pick<MemberSet, 'size' | 'forEach'>;

export function replyMembers(reply: Reply, members: Members | undefined): void {
  reply.set(members?.size ?? 0);
  members?.forEach((member) => void reply.bulk(member));
}
