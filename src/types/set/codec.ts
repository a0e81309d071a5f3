import { Blob } from '../../rdb/blob';
import { RdbError } from '../../rdb/format';
import { decodeListpack } from '../../rdb/listpack';
import { Bytes } from '../../support/bytes';
import type { ValueCodec } from '../value-type';
import type { MemberSet } from './set';

const PLAIN = 2;
const INTSET = 11;
const LISTPACK = 20;

const INTSET_WIDTHS = [2, 4, 8];
const MEMBERS_PER_STEP = 256;

export const setCodec: ValueCodec<MemberSet> = {
  layouts: [PLAIN, INTSET, LISTPACK],
  read(reader, layout, set) {
    if (layout === INTSET) readIntset(reader.string(), set);
    else if (layout === LISTPACK) for (const member of decodeListpack(reader.string())) addNew(set, Bytes.of(member));
    else for (let left = reader.length(); left > 0; left--) addNew(set, reader.string());
  },
  layoutOf: () => PLAIN,
  *write(writer, set) {
    writer.length(set.size);
    let cursor = 0;
    do {
      cursor = set.scan(cursor, MEMBERS_PER_STEP, (member) => writer.string(member));
      yield;
    } while (cursor !== 0);
  },
};

function addNew(set: MemberSet, member: Bytes): void {
  if (!set.add(member)) throw new RdbError('a set has a member twice');
}

/** An intset is the width of its integers (4 bytes), their count (4), and the integers in ascending order. */
function readIntset(bytes: Bytes, set: MemberSet): void {
  const blob = new Blob(bytes, 'an intset');
  const width = blob.unsigned(4);
  const count = blob.unsigned(4);
  blob.check(INTSET_WIDTHS.includes(width) && count * width === blob.length - blob.offset);
  let previous: bigint | undefined;
  for (let left = count; left > 0; left--) {
    const member = blob.decimal(width);
    const value = BigInt(member);
    blob.check(previous === undefined || previous < value);
    previous = value;
    set.add(Bytes.of(member));
  }
}
