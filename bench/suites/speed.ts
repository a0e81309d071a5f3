import { LOAD_COLUMNS, loadRow } from '../harness/load';
import type { Suite } from '../harness/suite';
import { APPLICATION_LOADS } from '../loads/applications';
import { COMMAND_LOADS } from '../loads/commands';
import { FAN_OUT } from '../loads/fan-out';
import { FILTER_LOADS } from '../loads/filters';
import { JOBS } from '../loads/jobs';
import { JSON_LOADS } from '../loads/json';
import { SKETCH_LOADS } from '../loads/sketches';
import { TIME_SERIES_LOADS } from '../loads/time-series';
import { SERIES_QUERY_LOADS } from '../loads/time-series-queries';
import { VECTOR_SET_LOADS } from '../loads/vector-sets';

export const suite: Suite = {
  description: [
    "Work is operations for a second of the server's CPU time, and the range is that of its ratio over the rounds.",
    'Higher is better for work and throughput, and lower for p99 latency.',
  ].join('\n'),
  columns: LOAD_COLUMNS,
  defaultRounds: 3,
  rows: [
    ...COMMAND_LOADS,
    ...JSON_LOADS,
    ...FILTER_LOADS,
    ...SKETCH_LOADS,
    ...TIME_SERIES_LOADS,
    ...SERIES_QUERY_LOADS,
    ...VECTOR_SET_LOADS,
    JOBS,
    ...APPLICATION_LOADS,
    FAN_OUT,
  ].map(loadRow),
};
