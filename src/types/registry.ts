import type { CollectionType } from './collection';
import { HASH } from './hash/type';
import { LIST } from './list/type';
import { SET } from './set/type';
import { SORTED_SET } from './sorted-set/type';
import { STREAM } from './stream/type';

const CORE_TYPES: readonly CollectionType[] = [HASH, LIST, SET, SORTED_SET, STREAM];

/** The types that a server knows. Each has a tag, which marks its values in memory and is never written to a file. */
export class TypeRegistry {
  private readonly types = [...CORE_TYPES];

  /** A type that it hasn't met, such as a module's, is given the next tag. */
  tagOf(type: CollectionType): number {
    const tag = this.types.indexOf(type);
    return tag >= 0 ? tag : this.types.push(type) - 1;
  }

  tagged(tag: number): CollectionType {
    return this.types[tag];
  }

  /** The type that reads this RDB type byte. */
  forLayout(layout: number): CollectionType | undefined {
    return this.types.find(({ rdb }) => rdb.layouts.includes(layout));
  }
}
