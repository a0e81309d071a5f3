import type { MemberTable } from './member-table';

type CollectionTypeName = 'hash' | 'list' | 'set' | 'zset' | 'stream';
export type TypeName = 'string' | CollectionTypeName;

/** What the keyspace needs from any value that isn't a string. */
export interface Collection {
  readonly type: CollectionTypeName;
  /** How many elements it holds. */
  readonly size: number;
  /** The memory it takes, in bytes. It counts towards `maxmemory` and is read after every write: keep it O(1). */
  readonly bytes: number;
  /** The name Redis would give its representation. */
  readonly encoding: string;
  /** When the first of its elements expires, if any does. */
  readonly nextDeadline?: number | undefined;
  /** Where it looks members up, if it is large enough to have such a thing. Only for prefetching. */
  readonly table?: MemberTable | undefined;
  clone(): Collection;
}

export type CollectionClass<Value extends Collection> = abstract new (...parameters: never[]) => Value;
