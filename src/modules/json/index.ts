import type { Module } from '../../commands/framework/module';
import { jsonCommands } from './declarations';
import { loadType } from './json.lazy';
import { TYPE_NAME } from './name';

export const jsonModule: Module = {
  name: 'ReJSON',
  version: 80800,
  files: ['rejson', 'librejson'],
  families: [jsonCommands],
  types: { [TYPE_NAME]: loadType },
};
