import type { Module } from '../../commands/framework/module';

export const searchModule: Module = {
  name: 'search',
  version: 80800,
  files: ['redisearch'],
  families: [
    // One for each file of declarations in `commands/`.
  ],
  types: {},
};
