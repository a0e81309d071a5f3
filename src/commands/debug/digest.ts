/*
 * DEBUG DIGEST's fingerprint, equal to Redis's for equal data. What has an order is chained through SHA1, and what has
 * none is combined by exclusive or.
 */
import { createHash } from 'node:crypto';
import type { Keyspace } from '../../keyspace/keyspace';
import type { Store } from '../../keyspace/store';
import type { Value } from '../../keyspace/values';
import type { EntryId } from '../../storage/column';
import { Bytes } from '../../support/bytes';
import { formatDouble } from '../../support/numbers/double';
import { Hash } from '../../types/hash/hash';
import { List } from '../../types/list/list';
import { MemberSet } from '../../types/set/set';
import { SortedSet } from '../../types/sorted-set/sorted-set';
import { StreamId } from '../../types/stream/id';
import { Stream } from '../../types/stream/stream';

const TYPE_NUMBERS = { string: 0, list: 1, set: 2, zset: 3, hash: 4, stream: 6 };

export class Digest {
  bytes = Buffer.alloc(20);

  /** In any order. */
  combine(data: string | Buffer): this {
    const hash = sha1(typeof data === 'string' ? Buffer.from(data, 'latin1') : data);
    for (let at = 0; at < hash.length; at++) this.bytes[at] ^= hash[at];
    return this;
  }

  chain(data: string | Buffer): this {
    this.bytes = Buffer.from(sha1(this.combine(data).bytes));
    return this;
  }

  chainNumber(value: number): this {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32BE(value);
    return this.chain(bytes);
  }

  addEntry(store: Store, id: EntryId): this {
    this.chainNumber(TYPE_NUMBERS[store.values.type(id)]).addValue(store.values.get(id));
    return store.deadlines.has(id) ? this.combine('!!expire!!') : this;
  }

  toString(): string {
    return this.bytes.toString('hex');
  }

  private addValue(value: Value): void {
    if (value instanceof Bytes) {
      this.chain(value.view());
    } else if (value instanceof List) {
      for (let index = 0; index < value.size; index++) this.chain(value.at(index));
    } else if (value instanceof MemberSet) {
      for (const member of value.members()) this.combine(member);
    } else if (value instanceof SortedSet) {
      for (const { member, score } of value.entries())
        this.combine(new Digest().chain(member).chain(formatDouble(score)).bytes);
    } else if (value instanceof Hash) {
      value.forEach((field, text) => {
        const pair = new Digest().chain(field).chain(text);
        this.combine((value.deadlineOf(field) === undefined ? pair : pair.combine('!!hexpire!!')).bytes);
      });
    } else if (value instanceof Stream) {
      for (const { id, words } of value.range(StreamId.MIN, StreamId.MAX, value.size)) {
        for (const word of [`${id.ms}.${id.seq}`, ...words]) this.chain(word.toString());
      }
    }
  }
}

export function digestOf({ databases, store }: Keyspace): Digest {
  const digest = new Digest();
  for (const db of databases.filter(({ size }) => size > 0)) {
    digest.chainNumber(db.number);
    for (const id of db.index.ids())
      digest.combine(new Digest().chain(store.keyOf(id).view()).addEntry(store, id).bytes);
  }
  return digest;
}

function sha1(data: Buffer): Buffer {
  return createHash('sha1').update(data).digest();
}
