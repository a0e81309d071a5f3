import { comparisonCells, interleave, spreadCell } from './rounds';
import type { Server } from './server';
import type { Shape } from './stage';
import { type Options, type Pair, type Row, scaled } from './suite';
import { CLIENTS, PIPELINE, type Timing } from './traffic';

/** The generators' counts are multiples of this, so that no client is left with part of a pipeline. */
const COUNT_STEP = CLIENTS * PIPELINE;
/** Each warm-up run is at most this many times the last, whose rate may be a poor guide. */
const WARM_UP_GROWTH = 8;
/** Warming up ends with a run that the measured ones exceed by no more than this factor. */
const WARM_ENOUGH = 1.5;
/** V8 takes a few seconds to compile all that a varied load runs. Given in measured runs. */
const LEAST_WARM_UP_RUNS = 3;

export interface Load {
  readonly name: string;
  readonly shape: Shape;
  /** For a slow load that `seconds` would leave too short to reach its pace. */
  readonly fewestOperations?: number;
  /** Performs `count` operations. A load that has no latency to report leaves it out. */
  run(server: Server, count: number, options: Options): Promise<Pick<Timing, 'perSecond'> & Partial<Timing>>;
}

interface Run extends Timing {
  readonly perCpuSecond: number;
}

export const LOAD_COLUMNS = ['work', 'k ops/CPU s', 'range', 'throughput', 'k ops/s', 'p99', 'p99 ms'];

/** A row of `LOAD_COLUMNS`. */
export function loadRow(load: Load): Row {
  return {
    name: load.name,
    needs: load.shape.needs,
    async measure(options, stage) {
      const servers = await stage.serversWith(load.shape);
      const count = await warmUp(load, servers, options);
      const rounds = await interleave(options.rounds, servers, (server) => measureRun(load, server, count, options));
      const hasLatency = !Number.isNaN(rounds[0].redis.p99Milliseconds);
      return [
        ...comparisonCells(rounds, (run) => run.perCpuSecond / 1000),
        spreadCell(rounds, (run) => run.perCpuSecond),
        ...comparisonCells(rounds, (run) => run.perSecond / 1000),
        ...(hasLatency ? comparisonCells(rounds, (run) => run.p99Milliseconds) : ['', '']),
      ];
    },
  };
}

async function measureRun(load: Load, server: Server, count: number, options: Options): Promise<Run> {
  const before = await server.cpuSeconds();
  const { perSecond, p99Milliseconds = Number.NaN } = await load.run(server, count, options);
  return { perSecond, p99Milliseconds, perCpuSecond: count / ((await server.cpuSeconds()) - before) };
}

/**
 * Runs the load in growing amounts, which gets its code compiled, and finds the count that takes the slower server
 * about `seconds`. Both always get the same count, so that their data grows alike.
 */
async function warmUp(load: Load, servers: Pair<Server>, options: Options): Promise<number> {
  const fewest = scaled(load.fewestOperations ?? 0, options);
  let count = Math.max(COUNT_STEP, fewest);
  for (let done = 0; ; ) {
    const [{ subject, redis }] = await interleave(1, servers, (server) => load.run(server, count, options));
    const steps = Math.ceil((Math.min(subject.perSecond, redis.perSecond) * options.seconds) / COUNT_STEP);
    const wanted = steps * COUNT_STEP;
    const measured = Math.max(wanted, fewest);
    done += count;
    if (wanted <= count * WARM_ENOUGH && done >= measured * LEAST_WARM_UP_RUNS) return measured;
    count = Math.min(count * WARM_UP_GROWTH, measured);
  }
}
