import type { Module } from '../commands/framework/module';
import { bloomModule } from './bloom';
import { jsonModule } from './json';
import { searchModule } from './search';
import { timeSeriesModule } from './time-series';
import { vectorSetModule } from './vector-sets';

/** Every module. Each is a folder beside this file, and this list is all that the rest of the server knows of it. */
export const MODULES: readonly Module[] = [jsonModule, bloomModule, timeSeriesModule, vectorSetModule, searchModule];
