import type { IndexContents } from '../index/contents';
import type { LoadedValue, Loader } from '../index/loading';
import { applyMarkup } from './markup/marker';
import type { Hit, SortKey } from './ranking';
import type { Matches } from './run-query';
import type { ReturnedField, SearchOptions } from './search-options';

export type Content = [name: string, value: LoadedValue][];

/**
 * Gathers the fields that a search shows of each hit. Redis lists them in the order that it first met their names in the
 * whole search: distances, then the sort's field, those that options name, and then those of each document in turn.
 */
export class ContentReader {
  private readonly ranks = new Map<string, number>();
  private readonly distanceNames: readonly string[];
  private readonly returned: readonly ReturnedField[] | undefined;

  constructor(
    private readonly index: IndexContents,
    private readonly loader: Loader,
    private readonly matches: Matches,
    private readonly options: SearchOptions,
  ) {
    const { returned, sortBy, markup } = options;
    const { distanceNames } = matches;
    const names = returned?.map(({ name }) => name);
    this.distanceNames = distanceNames.filter((name) => names?.includes(name) ?? true);
    this.returned = returned?.filter(({ name }) => !distanceNames.includes(name));
    const marked = [...(markup?.byField.keys() ?? [])];
    for (const name of [...distanceNames, ...(sortBy ? [sortBy.name] : []), ...(names ?? marked)]) this.rankOf(name);
  }

  read(hit: Hit): Content {
    const key = this.index.documents.keyOf(hit.id);
    const document = this.loader.open(key);
    const fields = new Map<string, LoadedValue>();
    const add = (name: string, value: LoadedValue | undefined) => value === undefined || fields.set(name, value);

    for (const name of this.distanceNames) add(name, this.matches.distanceOf(hit.id, name));
    if (this.returned !== undefined) {
      for (const { source, name } of this.returned) add(name, source === '__key' ? key : document?.get(source));
    } else {
      const sortName = this.options.sortBy?.name;
      // Under the name that the schema gives it, so it shows twice if the key calls it something else.
      if (sortName !== undefined && !fields.has(sortName))
        add(sortName, this.index.schema.source === 'JSON' ? document?.get(sortName) : hit.key);
      if (this.options.format === 'EXPAND') add('$', document?.get('$'));
      else for (const [name, value] of document?.all() ?? []) add(name, value);
    }
    const { markup } = this.options;
    if (markup && document && hit.evidence) applyMarkup(this.index, markup, document, hit.evidence, fields);
    return this.inOrder([...fields]);
  }

  /** Where a whole hash is returned, Redis shows the text of a field that isn't SORTABLE, though it sorted a number. */
  sortKeyOf({ id, key }: Hit): SortKey {
    const { schema, documents } = this.index;
    const field = schema.fields.find(({ name }) => name === this.options.sortBy?.name);
    if (field?.isSortable !== false || this.returned !== undefined || schema.source !== 'HASH') return key;
    const entries = this.loader.open(documents.keyOf(id))?.all();
    return entries?.find(([name]) => name === field.name)?.[1] ?? key;
  }

  private inOrder(content: Content): Content {
    let isInOrder = true;
    let previous = -1;
    for (const [name] of content) {
      const rank = this.rankOf(name);
      isInOrder &&= rank > previous;
      previous = rank;
    }
    return isInOrder ? content : content.sort(([a], [b]) => this.rankOf(a) - this.rankOf(b));
  }

  private rankOf(name: string): number {
    const rank = this.ranks.get(name) ?? this.ranks.size;
    if (rank === this.ranks.size) this.ranks.set(name, rank);
    return rank;
  }
}
