import { setTimeout as sleep } from 'node:timers/promises';
import { comparisonCells, interleave, mediansCell, spreadCell } from '../harness/rounds';
import { type Server, withServer } from '../harness/server';
import type { Shape } from '../harness/stage';
import { longestStall } from '../harness/stall';
import type { Options, Row, Suite } from '../harness/suite';
import { DOCUMENTS } from '../loads/json';
import { BIG_HASH, BIG_SORTED_SET, HASHES, LISTS, SETS, SORTED_SETS, STREAM, STRINGS } from '../loads/shapes';
import { SERIES } from '../loads/time-series';

/** Lets work in the background, such as moving to a larger index, finish before a reading. */
const SETTLE_MS = 500;

interface Growth {
  readonly mebibytes: number;
  readonly stallMilliseconds: number;
}

async function settledMebibytes(server: Server): Promise<number> {
  await sleep(SETTLE_MS);
  return server.residentBytes() / 2 ** 20;
}

async function grow(server: Server, shape: Shape, options: Options): Promise<Growth> {
  const before = await settledMebibytes(server);
  const stallMilliseconds = await longestStall(server, () => shape.fill(server, options));
  return { mebibytes: (await settledMebibytes(server)) - before, stallMilliseconds };
}

function growthRow(name: string, shape: Shape): Row {
  return {
    name,
    needs: shape.needs,
    async measure(options: Options): Promise<string[]> {
      const rounds = await interleave(options.rounds, options.programs, (program) =>
        withServer(program, shape.flags ?? [], (server) => grow(server, shape, options)),
      );
      return [
        ...comparisonCells(rounds, (growth) => growth.mebibytes),
        spreadCell(rounds, (growth) => growth.mebibytes),
        mediansCell(rounds, (growth) => growth.stallMilliseconds),
      ];
    },
  };
}

export const suite: Suite = {
  description: [
    'Growth in resident memory while a fresh server is filled. A lower ratio is better.',
    "The stall is another client's longest wait for a PING meanwhile.",
  ].join('\n'),
  columns: ['growth', 'MiB', 'range', 'longest stall ms'],
  defaultRounds: 1,
  rows: [
    growthRow('strings', STRINGS),
    growthRow('small hashes', HASHES),
    growthRow('small sets', SETS),
    growthRow('small sorted sets', SORTED_SETS),
    growthRow('small lists', LISTS),
    growthRow('one big hash', BIG_HASH),
    growthRow('one big sorted set', BIG_SORTED_SET),
    growthRow('one big stream', STREAM),
    growthRow('JSON documents of 1 KB', DOCUMENTS),
    growthRow('a million samples', SERIES),
  ],
};
