import type { Module } from '../../commands/framework/module';
import { seriesCommands } from './declarations';
import { queryCommands } from './query-declarations';

export const timeSeriesModule: Module = {
  name: 'timeseries',
  version: 80800,
  files: ['redistimeseries'],
  families: [seriesCommands, queryCommands],
  types: {},
};
