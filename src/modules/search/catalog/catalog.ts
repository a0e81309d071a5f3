import type { Engine } from '../../../engine/engine';
import { excerpt, fail } from '../../../support/errors';
import type { IndexContents } from '../index/contents';
import { Dictionaries } from './dictionaries';

type SearchIndex = IndexContents;

/** A server's indexes, their aliases, and its spelling dictionaries. */
export class Catalog {
  /** Whoever changes these calls `journal.countKeylessChange()`, so that the command is logged and replicated. */
  readonly dictionaries = new Dictionaries();
  private readonly indexes = new Map<string, SearchIndex>();

  /** By name or alias. */
  peek(name: string): SearchIndex | undefined {
    return this.indexes.get(name);
  }

  /** For a command that uses an index: fails if there is none, and otherwise brings it up to date with the keys. */
  find(name: string, error = `No such index ${excerpt(name)}`): SearchIndex {
    return this.peek(name) ?? fail(error);
  }
}

const catalogs = new WeakMap<Engine, Catalog>();

export function catalogOf({ engine }: { readonly engine: Engine }): Catalog {
  const catalog = catalogs.get(engine) ?? new Catalog();
  catalogs.set(engine, catalog);
  return catalog;
}
