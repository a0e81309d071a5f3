import { setTimeout as sleep } from 'node:timers/promises';
import { interleave, mediansCell, ratioCell } from '../harness/rounds';
import { type Server, withServer } from '../harness/server';
import { longestStall } from '../harness/stall';
import type { Options, Row, Suite } from '../harness/suite';
import { fill, SMALL_VALUES } from '../harness/traffic';

/** Lets work in the background, such as moving to a larger index, finish before a reading. */
const SETTLE_MS = 500;

type Populate = (server: Server) => Promise<void>;

interface Growth {
  readonly bytes: number;
  readonly stallMilliseconds: number;
}

async function settledBytes(server: Server): Promise<number> {
  await sleep(SETTLE_MS);
  return server.residentBytes();
}

async function grow(server: Server, populate: Populate): Promise<Growth> {
  const before = await settledBytes(server);
  const stallMilliseconds = await longestStall(server, () => populate(server));
  return { bytes: (await settledBytes(server)) - before, stallMilliseconds };
}

function growthRow(name: string, populate: Populate): Row {
  return {
    name,
    async measure(options: Options): Promise<string[]> {
      const rounds = await interleave(options.rounds, options.programs, (program) =>
        withServer(program, [], (server) => grow(server, populate)),
      );
      return [
        ratioCell(rounds, (growth) => growth.bytes),
        mediansCell(rounds, (growth) => growth.bytes / 2 ** 20, 1),
        mediansCell(rounds, (growth) => growth.stallMilliseconds, 1),
      ];
    },
  };
}

function fillHashes({ connection }: Server): Promise<void> {
  const fields = (index: number): string[] =>
    Array.from({ length: 10 }, (_, field) => [`field:${field}`, `value:${index * 10 + field}`]).flat();
  return connection.load(100_000, (index) => ['HSET', `hash:${index}`, ...fields(index)]);
}

export const suite: Suite = {
  description: [
    'Growth in resident memory while a fresh server is filled. A lower ratio is better.',
    "The stall is another client's longest wait for a PING meanwhile.",
  ].join('\n'),
  columns: ['growth ratio', 'growth MiB', 'longest stall ms'],
  rows: [
    growthRow('1M strings of 32 bytes', (server) => fill(server, SMALL_VALUES)),
    growthRow('100,000 ten-field hashes', fillHashes),
  ],
};
