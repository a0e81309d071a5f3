/*
 * Each large collection has a few objects on V8's heap, as does each word of a request, and V8 ends the process when
 * that is full. This refuses writes and loads shortly before.
 *
 * The heap's size includes garbage, so a high reading proves nothing until there has been a collection. Forcing one
 * stops the server, and is done only near the limit; the gap between the two levels keeps it from happening often.
 */

import type { HeapInfo } from 'node:v8';
import { monotonicNow } from '../support/real-time';

/** Shares of the heap's limit. */
interface Levels {
  readonly collectAbove: number;
  readonly fullAbove: number;
}

const COMMAND_LEVELS: Levels = { collectAbove: 0.75, fullAbove: 0.65 };
/** Whatever commands were allowed to store must load again. */
export const LOAD_LEVELS: Levels = { collectAbove: 0.83, fullAbove: 0.77 };
/** The reported limit includes the young generation, which can't hold data for long. */
const YOUNG_GENERATION_BYTES = 192 << 20;
/** The heap is measured after this many words of requests, or this much change in the data. */
const WORDS_PER_READING = 16_384;
const BYTES_PER_READING = 1 << 20;
/** The most that storing one word of a request takes, besides its own bytes. */
const BYTES_PER_WORD = 160;
const RETRY_MS = 10_000;

export class HeapGuard {
  private isFull = false;
  private wordsToReading = WORDS_PER_READING;
  private dataAtReading = 0;
  private collectedAt = 0;

  constructor(private readonly levels = COMMAND_LEVELS) {}

  /** Whether a request of so many words must be refused. `dataBytes` is about what large collections take. */
  refuses(dataBytes: number, words: number): boolean {
    this.wordsToReading -= words;
    const isDue = this.wordsToReading < 0 || Math.abs(dataBytes - this.dataAtReading) > BYTES_PER_READING;
    return isDue || this.isFull ? this.measure(dataBytes, words * BYTES_PER_WORD) : false;
  }

  /** Whether the words of a request that is still arriving are too many to hold. */
  cannotHold(words: number): boolean {
    if (words < WORDS_PER_READING) return false;
    const { heap_size_limit }: HeapInfo = require('node:v8').getHeapStatistics();
    return words * BYTES_PER_WORD > oldGenerationLimit(heap_size_limit) * this.levels.fullAbove;
  }

  private measure(dataBytes: number, wanted: number): boolean {
    const v8: typeof import('node:v8') = require('node:v8');
    const limit = oldGenerationLimit(v8.getHeapStatistics().heap_size_limit);
    const shareWith = (extra: number): number => (v8.getHeapStatistics().used_heap_size + extra) / limit;
    const hasShrunk = this.dataAtReading - dataBytes > limit / 50;
    if (this.isFull && !hasShrunk && monotonicNow() < this.collectedAt + RETRY_MS) return true;
    this.wordsToReading = WORDS_PER_READING;
    this.dataAtReading = dataBytes;
    this.isFull = false;
    if (shareWith(wanted) < this.levels.collectAbove) return false;
    if (globalThis.gc === undefined) v8.setFlagsFromString('--expose-gc');
    (globalThis.gc ?? require('node:vm').runInNewContext('gc'))();
    this.collectedAt = monotonicNow();
    this.isFull = shareWith(0) > this.levels.fullAbove;
    return shareWith(wanted) > this.levels.fullAbove;
  }
}

function oldGenerationLimit(heapLimit: number): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const [, megabytes] = /.*--max[-_]old[-_]space[-_]size=(\d+)/.exec(flags) ?? [];
  const estimate = Math.max(heapLimit - YOUNG_GENERATION_BYTES, heapLimit / 2);
  return Number(megabytes) > 0 ? Math.min(heapLimit, Number(megabytes) * 2 ** 20) : estimate;
}
