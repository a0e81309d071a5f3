import { inCapitals } from '../../commands/framework/family';
import type { Module } from '../../commands/framework/module';
import { vectorSetCommands } from './declarations';
import { TYPE_NAME } from './name';
import { loadType } from './vector-sets.lazy';

export const vectorSetModule: Module = {
  name: 'vectorset',
  version: 1,
  files: ['vset'],
  families: [inCapitals(vectorSetCommands)],
  types: { [TYPE_NAME]: loadType },
};
