import { ARRAY_LAYOUT } from '../rdb/format';
import { loadArrayType } from './array/type.lazy';
import type { CollectionType } from './collection';
import { HASH } from './hash/type';
import { LIST } from './list/type';
import { SET } from './set/type';
import { SORTED_SET } from './sorted-set/type';
import { STREAM } from './stream/type';

const CORE_TYPES: readonly CollectionType[] = [HASH, LIST, SET, SORTED_SET, STREAM];

/** By the nine-character name that files give it: a function that loads the type's code. */
export type ModuleTypes = Readonly<Record<string, () => CollectionType>>;

/** The types that a server knows. Each has a tag, which marks its values in memory and is never written to a file. */
export class TypeRegistry {
  private readonly types = [...CORE_TYPES];
  private readonly moduleTypes: ModuleTypes[] = [];

  addModule(types: ModuleTypes): void {
    this.moduleTypes.push(types);
  }

  /** A type that it hasn't met, such as a module's, is given the next tag. */
  tagOf(type: CollectionType): number {
    const tag = this.types.indexOf(type);
    return tag >= 0 ? tag : this.types.push(type) - 1;
  }

  tagged(tag: number): CollectionType {
    return this.types[tag];
  }

  forModuleData(name: string): CollectionType | undefined {
    return this.moduleTypes.find((types) => Object.hasOwn(types, name))?.[name]();
  }

  /** The type that reads this RDB type byte. */
  forLayout(layout: number): CollectionType | undefined {
    if (layout === ARRAY_LAYOUT) return loadArrayType();
    return this.types.find(({ rdb }) => rdb.layouts.includes(layout));
  }
}
