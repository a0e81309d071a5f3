/*
 * Every value that isn't a string is a collection, in one of two forms.
 *
 * The small form is only bytes: a packed sequence beside the key, in the key's own block. The large form is one object
 * that owns pages in the arena, and then the key's block holds just a header and that object's number.
 *
 * A Collection is a view of either, made for one command and never kept. Two views of one key don't see each other's
 * changes, so a command that may be given the same key twice opens it once.
 */

import type { Config } from '../config/config';
import type { Hasher } from '../storage/member-table';
import type { Packed } from '../storage/packed';
import type { Pages } from '../storage/pages';
import { Bytes } from '../support/bytes';
import type { LargeForm, LargeForms } from './large-forms';
import { STRING, type ValueCodec, type ValueType } from './value-type';

export type Value = Bytes | Collection;

/** What a collection may use of its server. */
export interface Surroundings extends Hasher {
  readonly config: Config;
  readonly largeForms: LargeForms;
  /** An empty set of pages, for a new large form or a copy of one. */
  createPages(): Pages;
}

/** What a view is made of. */
export type ViewParts = [type: CollectionType, environment: Surroundings, packed: Packed, large: LargeForm | undefined];

/** As much of a database as a value needs to reach the others that it names. */
export interface Keys {
  peek(key: Bytes): { readonly type: ValueType<Value>; readonly value: Value } | undefined;
  edit<View extends Collection>(key: Bytes, type: CollectionType<View>): View | undefined;
  commit(key: Bytes, collection: Collection, event: 'modified' | undefined, changes?: number): void;
}

export interface CollectionType<View extends Collection = Collection> extends ValueType<View> {
  /** Otherwise a key goes with its last element. */
  readonly mayBeEmpty: boolean;
  readonly rdb: ValueCodec<View>;
  /** A sequence with no records and no flags must be an empty value. */
  open(...parts: ViewParts): View;
  /** For values that other keys know by name: RENAME has given one this key. It is open for writing, until committed. */
  renamed?(keys: Keys, value: View, key: Bytes): void;
}

export abstract class Collection<Large extends LargeForm = LargeForm> {
  large: Large | undefined;

  constructor(
    readonly type: CollectionType,
    readonly environment: Surroundings,
    /** The small form. Of a large one, only its flags are the collection's to use. */
    readonly packed: Packed,
    large: LargeForm | undefined,
  ) {
    this.large = large as Large | undefined;
  }

  /** How many elements it holds. */
  abstract get size(): number;

  /** The name that Redis would give its representation, which needn't be ours. */
  abstract get encoding(): string;

  /** About the memory that it takes. */
  get bytes(): number {
    const { large } = this;
    return this.packed.length + (large === undefined ? 0 : large.pages.bytes + large.ownBytes);
  }

  /** When the first of its elements expires, if any does. */
  get nextDeadline(): number | undefined {
    return undefined;
  }

  /** Removes up to `limit` of the elements whose deadlines are before `now`, and returns copies of their names. */
  removeOverdue(_now: number, _limit: number): string[] {
    return [];
  }

  /** The value without its ties to other keys, as DUMP gives it and RESTORE takes it. */
  detached(): Collection {
    return this;
  }

  /** It is about to be stored under this key. */
  storedAs(_key: Bytes): void {}

  /**
   * Takes a large form that the caller has filled, in place of the packed records or of the large form before, which
   * is released. Undefined leaves it small and empty.
   */
  protected setLarge(large: Large | undefined): void {
    this.environment.largeForms.assign(this.packed, large);
    this.large = large;
  }
}

export function typeOf(value: Value): ValueType<Value> {
  return value instanceof Bytes ? STRING : value.type;
}

export function detached(value: Value): Value {
  return value instanceof Bytes ? value : value.detached();
}

/** No key may hold such a value. */
export function isVacant(value: Value): boolean {
  return !(value instanceof Bytes) && !value.type.mayBeEmpty && value.size === 0;
}
