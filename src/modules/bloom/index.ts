import type { Module } from '../../commands/framework/module';
import { loadBloomType } from './bloom/bloom.lazy';
import { bloomCommands } from './bloom/declarations';
import { BLOOM_TYPE_NAME } from './bloom/name';
import { loadCountMin } from './count-min/count-min.lazy';
import { countMinCommands } from './count-min/declarations';
import { COUNT_MIN_TYPE_NAME } from './count-min/name';
import { loadCuckooType } from './cuckoo/cuckoo.lazy';
import { cuckooCommands } from './cuckoo/declarations';
import { CUCKOO_TYPE_NAME } from './cuckoo/name';
import { guardSettings } from './settings';
import { tDigestCommands } from './t-digest/declarations';
import { T_DIGEST_TYPE_NAME } from './t-digest/name';
import { loadTDigest } from './t-digest/t-digest.lazy';
import { topKCommands } from './top-k/declarations';
import { TOP_K_TYPE_NAME } from './top-k/name';
import { loadTopK } from './top-k/top-k.lazy';

/** All five probabilistic types, which Redis ships as one module. */
export const bloomModule: Module = {
  name: 'bf',
  version: 80800,
  files: ['redisbloom', 'rebloom'],
  guardSettings,
  families: [bloomCommands, cuckooCommands, countMinCommands, topKCommands, tDigestCommands],
  types: {
    [BLOOM_TYPE_NAME]: loadBloomType,
    [CUCKOO_TYPE_NAME]: loadCuckooType,
    [COUNT_MIN_TYPE_NAME]: loadCountMin,
    [TOP_K_TYPE_NAME]: loadTopK,
    [T_DIGEST_TYPE_NAME]: loadTDigest,
  },
};
