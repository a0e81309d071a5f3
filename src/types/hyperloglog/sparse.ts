/*
 * The sparse form lists runs of equal registers:
 *
 *   00nnnnnn            up to 64 zeros
 *   01nnnnnn nnnnnnnn   up to 16384 zeros
 *   1vvvvvnn            up to 4 registers, of a value up to 32
 */
import { REGISTERS } from './registers';

export const MAX_SPARSE_RANK = 32;
const MAX_SHORT_ZEROS = 64;
const MAX_VALUE_RUN = 4;
/** After a change, Redis looks at this many runs for neighbours to join. Going further would give other bytes. */
const RUNS_TIDIED = 5;

export interface Run {
  readonly rank: number;
  readonly length: number;
}

/** Undefined unless the runs cover every register exactly. */
export function decodeRuns(bytes: Uint8Array): Run[] | undefined {
  const runs: Run[] = [];
  let covered = 0;
  for (let at = 0; at < bytes.length && covered <= REGISTERS; at++) {
    const byte = bytes[at];
    if (byte >= 0x80) runs.push({ rank: ((byte >> 2) & 0x1f) + 1, length: (byte & 3) + 1 });
    else runs.push({ rank: 0, length: (byte < 0x40 ? byte : ((byte & 0x3f) << 8) | bytes[++at]) + 1 });
    covered += runs[runs.length - 1].length;
  }
  return covered === REGISTERS ? runs : undefined;
}

export function encodeRuns(runs: readonly Run[]): number[] {
  const bytes: number[] = [];
  for (const { rank, length } of runs) {
    if (rank > 0) bytes.push(0x80 | ((rank - 1) << 2) | (length - 1));
    else if (length <= MAX_SHORT_ZEROS) bytes.push(length - 1);
    else bytes.push(0x40 | ((length - 1) >> 8), (length - 1) & 0xff);
  }
  return bytes;
}

export function encodedLength(runs: readonly Run[]): number {
  return runs.reduce((sum, { rank, length }) => sum + (rank === 0 && length > MAX_SHORT_ZEROS ? 2 : 1), 0);
}

/** Raises one register, unless that would make the encoding longer and take it past `maxBytes`. */
export function raiseInRuns(runs: Run[], index: number, rank: number, maxBytes: number): 'kept' | 'raised' | 'full' {
  let at = 0;
  let before = index;
  while (before >= runs[at].length) before -= runs[at++].length;
  const run = runs[at];
  if (run.rank >= rank) return 'kept';
  const pieces = [
    { rank: run.rank, length: before },
    { rank, length: 1 },
    { rank: run.rank, length: run.length - before - 1 },
  ].filter(({ length }) => length > 0);
  const growth = encodedLength(pieces) - encodedLength([run]);
  if (rank > MAX_SPARSE_RANK || (growth > 0 && encodedLength(runs) + growth > maxBytes)) return 'full';
  runs.splice(at, 1, ...pieces);
  joinNeighbours(runs, Math.max(0, at - 1));
  return 'raised';
}

function joinNeighbours(runs: Run[], from: number): void {
  for (let at = from, step = 0; step < RUNS_TIDIED && at + 1 < runs.length; step++) {
    const { rank } = runs[at];
    const length = runs[at].length + runs[at + 1].length;
    if (rank > 0 && rank === runs[at + 1].rank && length <= MAX_VALUE_RUN) runs.splice(at, 2, { rank, length });
    else at++;
  }
}
