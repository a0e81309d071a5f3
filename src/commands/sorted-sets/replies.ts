import type { Reply } from '../../protocol/reply';
import type { SortedSet } from '../../types/sorted-set/sorted-set';
import type { Ranks } from './bounds';

export function replyWithRange(
  reply: Reply,
  set: SortedSet,
  [from, to]: Ranks,
  reversed: boolean,
  withScores: boolean,
): void {
  if (withScores) reply.pairs(to - from);
  else reply.array(to - from);
  set.visit(from, to, reversed, (member, score) => {
    if (withScores) reply.pair();
    reply.bulk(member);
    if (withScores) reply.double(score);
  });
}
