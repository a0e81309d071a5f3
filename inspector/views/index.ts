import { array } from './array';
import { hash } from './hash';
import { json } from './json';
import { list } from './list';
import { set } from './set';
import { bloom, countMin, cuckoo } from './sketches';
import { sortedSet } from './sorted-set';
import { stream } from './stream';
import { string } from './string';
import { suggestions } from './suggestions';
import { tDigest } from './t-digest';
import { timeSeries } from './time-series';
import { topK } from './top-k';
import { vectorSet } from './vector-set';
import type { View } from './view';

/** By the name that TYPE gives. */
export const VIEWS: Readonly<Record<string, View | undefined>> = {
  array,
  hash,
  list,
  set,
  stream,
  string,
  zset: sortedSet,
  'ReJSON-RL': json,
  'TSDB-TYPE': timeSeries,
  'MBbloom--': bloom,
  MBbloomCF: cuckoo,
  'CMSk-TYPE': countMin,
  'TopK-TYPE': topK,
  'TDIS-TYPE': tDigest,
  vectorset: vectorSet,
  trietype0: suggestions,
};
