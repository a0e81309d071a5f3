import type { Module } from '../../commands/framework/module';
import { loadBloomType } from './bloom/bloom.lazy';
import { bloomCommands } from './bloom/declarations';
import { BLOOM_TYPE_NAME } from './bloom/name';
import { countMinCommands } from './count-min/declarations';
import { loadCuckooType } from './cuckoo/cuckoo.lazy';
import { cuckooCommands } from './cuckoo/declarations';
import { CUCKOO_TYPE_NAME } from './cuckoo/name';
import { guardSettings } from './settings';
import { tDigestCommands } from './t-digest/declarations';
import { topKCommands } from './top-k/declarations';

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
  },
};
