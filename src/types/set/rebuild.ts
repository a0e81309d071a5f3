import type { CommandWriter } from '../value-type';
import type { MemberSet } from './set';

const MEMBERS_PER_STEP = 256;

export function* rebuildSet(set: MemberSet, output: CommandWriter<MemberSet>): Generator<void> {
  let cursor = 0;
  do {
    cursor = set.scan(cursor, MEMBERS_PER_STEP, (member) => output.append('SADD', member));
    yield;
  } while (cursor !== 0);
}
