import type { CollectionType } from '../../types/collection';
import { followRename } from './links';
import { TYPE_NAME } from './name';
import { seriesCodec } from './rdb/codec';
import { MAX_TIME } from './samples';
import { Series } from './series';

export const TIME_SERIES: CollectionType<Series> = {
  name: TYPE_NAME,
  digestCode: 5,
  mayBeEmpty: true,
  rdb: seriesCodec,
  open: (type, environment, packed, large) => new Series(type, environment, packed, large),
  renamed: followRename,
  // Redis's digest of a series covers only its key, its type and whether it expires.
  digest() {},
  toPlain(series) {
    const samples: [time: string, value: number][] = [];
    for (const cursor = series.cursor(0, MAX_TIME); cursor.next(); ) samples.push([String(cursor.time), cursor.value]);
    return samples;
  },
};
