import type { Module } from '../../commands/framework/module';
import { seriesCommands } from './declarations';
import { TYPE_NAME } from './name';
import { queryCommands } from './query-declarations';
import { loadType } from './series.lazy';

export const timeSeriesModule: Module = {
  name: 'timeseries',
  version: 80800,
  files: ['redistimeseries'],
  families: [seriesCommands, queryCommands],
  types: { [TYPE_NAME]: loadType },
};
