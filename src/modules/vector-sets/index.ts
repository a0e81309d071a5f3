import type { Module } from '../../commands/framework/module';
import { vectorSetCommands } from './declarations';

export const vectorSetModule: Module = {
  name: 'vectorset',
  version: 1,
  files: ['vset'],
  families: [vectorSetCommands],
  types: {},
};
