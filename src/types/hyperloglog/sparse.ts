/*
 * The sparse form lists runs of equal registers:
 *
 *   00nnnnnn            up to 64 zeros
 *   01nnnnnn nnnnnnnn   up to 16384 zeros
 *   1vvvvvnn            up to 4 registers, of a value up to 32
 *
 * It is searched and edited as bytes: there may be thousands of runs, and a command seldom changes more than one.
 */
import { REGISTERS } from './registers';

export const MAX_SHORT_ZEROS = 64;
const MAX_RANK = 32;
const MAX_VALUE_RUN = 4;
const LONG_ZEROS = 0x40;
const VALUES = 0x80;
/** After a change, Redis looks at this many runs for neighbours to join. Going further would give other bytes. */
const RUNS_TIDIED = 5;

type RunVisitor = (rank: number, length: number, firstRegister: number) => void;

export const EMPTY_RUNS: readonly number[] = encodeRun(0, REGISTERS);

/** Whether the runs cover every register exactly, as the functions below assume. */
export function areSound(runs: Uint8Array): boolean {
  let covered = 0;
  let at = 0;
  for (; at < runs.length && covered < REGISTERS; at += sizeOf(runs[at])) covered += lengthAt(runs, at);
  return covered === REGISTERS && at === runs.length;
}

export function visitRuns(runs: Uint8Array, visitor: RunVisitor): void {
  for (let at = 0, first = 0; at < runs.length; at += sizeOf(runs[at])) {
    const length = lengthAt(runs, at);
    visitor(rankOf(runs[at]), length, first);
    first += length;
  }
}

/**
 * Returns new runs with one register raised, or the same runs if it is that high already. Undefined means that the
 * sparse form won't do: the rank is too high for it, or it would grow past `maxBytes`.
 */
export function raiseInRuns(runs: Buffer, index: number, rank: number, maxBytes: number): Buffer | undefined {
  if (rank > MAX_RANK) return undefined;
  let previous = 0;
  let at = 0;
  let before = index;
  for (let length = lengthAt(runs, at); before >= length; length = lengthAt(runs, at)) {
    before -= length;
    previous = at;
    at += sizeOf(runs[at]);
  }
  const old = rankOf(runs[at]);
  if (old >= rank) return runs;

  const pieces = encodeRun(old, before).concat(encodeRun(rank, 1), encodeRun(old, lengthAt(runs, at) - before - 1));
  const growth = pieces.length - sizeOf(runs[at]);
  if (growth > 0 && runs.length + growth > maxBytes) return undefined;
  const raised = Buffer.allocUnsafe(runs.length + growth);
  runs.copy(raised, 0, 0, at);
  raised.set(pieces, at);
  runs.copy(raised, at + pieces.length, at + sizeOf(runs[at]));
  return joinNeighbours(raised, previous);
}

function joinNeighbours(runs: Buffer, from: number): Buffer {
  let end = runs.length;
  for (let at = from, step = 0; step < RUNS_TIDIED && at + 1 < end; step++) {
    const rank = rankOf(runs[at]);
    if (rank > 0 && rank === rankOf(runs[at + 1]) && lengthAt(runs, at) + lengthAt(runs, at + 1) <= MAX_VALUE_RUN) {
      runs[at] += lengthAt(runs, at + 1);
      runs.copyWithin(at + 1, at + 2, end--);
    } else {
      at += sizeOf(runs[at]);
    }
  }
  return runs.subarray(0, end);
}

function encodeRun(rank: number, length: number): number[] {
  if (length === 0) return [];
  if (rank > 0) return [VALUES | ((rank - 1) << 2) | (length - 1)];
  return length <= MAX_SHORT_ZEROS ? [length - 1] : [LONG_ZEROS | ((length - 1) >> 8), (length - 1) & 0xff];
}

function sizeOf(firstByte: number): number {
  return firstByte >= LONG_ZEROS && firstByte < VALUES ? 2 : 1;
}

function rankOf(firstByte: number): number {
  return firstByte >= VALUES ? ((firstByte >> 2) & 0x1f) + 1 : 0;
}

function lengthAt(runs: Uint8Array, at: number): number {
  const byte = runs[at];
  if (byte >= VALUES) return (byte & 3) + 1;
  return (byte < LONG_ZEROS ? byte : ((byte & 0x3f) << 8) | runs[at + 1]) + 1;
}
