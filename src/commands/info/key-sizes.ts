import { HASH } from '../../types/hash/type';
import { LIST } from '../../types/list/type';
import { SET } from '../../types/set/type';
import { SORTED_SET } from '../../types/sorted-set/type';
import { STRING } from '../../types/value-type';
import type { Context } from '../framework/family';
import type { Fields } from './fields';

/** Redis has no histogram for streams, arrays or modules' types. */
const HISTOGRAMS = {
  strings_sizes: STRING,
  lists_items: LIST,
  sets_items: SET,
  zsets_items: SORTED_SET,
  hashes_items: HASH,
};

export function keysizes({ engine }: Context): Fields {
  const fields: Fields = {};
  for (const db of engine.keyspace.databases) {
    if (db.size === 0) continue;
    for (const [name, type] of Object.entries(HISTOGRAMS)) {
      const bins = db.sizes(type).map(([least, count]) => `${abbreviate(least)}=${count}`);
      if (bins.length > 0) fields[`db${db.number}_distrib_${name}`] = bins.join(',');
    }
  }
  return fields;
}

function abbreviate(size: number): string {
  const power = Math.floor(Math.log2(size) / 10);
  return power < 1 ? String(size) : `${size / 1024 ** power}${'KMG'[power - 1]}`;
}
