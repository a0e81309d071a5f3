import type { Module } from '../../commands/framework/module';
import { bloomCommands } from './bloom/declarations';
import { countMinCommands } from './count-min/declarations';
import { cuckooCommands } from './cuckoo/declarations';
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
  types: {},
};
