import { withResponder } from './responder';
import { interleave, median, mediansCell, ratioCell } from './rounds';
import { type Server, withServers } from './server';
import type { Options, Pair, Row } from './suite';
import { drive, type Run, type Target, type Traffic } from './traffic';

/** redis-benchmark times a run in whole milliseconds, so this resolves a tenth of a percent. */
const RUN_SECONDS = 1;
const WARM_UP_PIPELINES = 25_000;

export interface Load extends Traffic {
  readonly name: string;
  /** A typical reply, in RESP, for the responder to send. */
  readonly reply: string;
  /** Fewer than usual, for a slow command. */
  readonly warmUpPipelines?: number;
  readonly flags?: readonly string[];
  /** Runs on each server before its warm-up. */
  prepare?(server: Server): Promise<void>;
}

export const LOAD_COLUMNS = ['throughput ratio', 'ceiling', 'k ops/s', 'CPU µs/op', 'p99 ms'];

/** A row of `LOAD_COLUMNS` that compares fresh servers under one redis-benchmark load. */
export function loadRow(load: Load): Row {
  return {
    name: load.name,
    async measure(options: Options): Promise<string[]> {
      const rounds = await withServers(options, load.flags ?? [], (servers) =>
        withResponder(load.reply, (ceiling) => race(load, servers, ceiling, options.rounds)),
      );
      return [
        ratioCell(rounds, (run) => run.perSecond),
        `${median(rounds.map(({ ceiling, redis }) => ceiling.perSecond / redis.perSecond)).toFixed(2)}x`,
        mediansCell(rounds, (run) => run.perSecond / 1000, 0),
        mediansCell(rounds, (run) => run.cpuMicroseconds, 2),
        mediansCell(rounds, (run) => run.p99Milliseconds, 2),
      ];
    },
  };
}

async function race(
  load: Load,
  { subject, redis }: Pair<Server>,
  ceiling: Target,
  rounds: number,
): Promise<(Pair<Run> & { ceiling: Run })[]> {
  await load.prepare?.(subject);
  await load.prepare?.(redis);

  const contenders = { subject, redis, ceiling };
  const warmUpRequests = (load.warmUpPipelines ?? WARM_UP_PIPELINES) * load.pipeline;
  const [warmUp] = await interleave(1, contenders, (target) => drive(target, load, warmUpRequests));

  // Everyone gets the same number of requests, so that the keyspaces grow alike from round to round.
  const requests = Math.ceil(warmUp.redis.perSecond * RUN_SECONDS);
  return interleave(rounds, contenders, (target) => drive(target, load, requests));
}
