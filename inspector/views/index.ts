import { array } from './array';
import { hash } from './hash';
import { json } from './json';
import { list } from './list';
import { set } from './set';
import { sortedSet } from './sorted-set';
import { stream } from './stream';
import { string } from './string';
import type { View } from './view';

/** By the name that TYPE gives. */
export const VIEWS: Readonly<Record<string, View | undefined>> = {
  array,
  hash,
  list,
  'ReJSON-RL': json,
  set,
  stream,
  string,
  zset: sortedSet,
};
